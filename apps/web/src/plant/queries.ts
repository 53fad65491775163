import type { Scenario } from "#model/scenario";
import { useQuery, useQueryClient, type UseQueryResult } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { get, plantPath } from "../api/http";
import { isTicking, useScene } from "./scene";

/** Asks again for all that the page has fetched of the plant. */
export function useRefresh(plant: string): () => Promise<void> {
  const queries = useQueryClient();
  return () => queries.invalidateQueries({ queryKey: [plant] });
}

/** A view that the server computes. It is asked for again, at most this often, for as long as the plant changes and it is not held. */
export function useFreshView<T>(path: string, everyMs: number, isHeld = false): UseQueryResult<T> {
  const scene = useScene();
  const { id, seq } = scene.state;
  const query = useQuery({
    queryKey: [id, path],
    queryFn: () => get<T>(`${plantPath(id)}/${path}`),
    enabled: scene.source === "live" && !isHeld,
    refetchInterval: isTicking(scene) && everyMs,
  });
  const { refetch } = query;
  const seen = useRef(seq);
  const isPolled = isHeld || scene.source !== "live" || isTicking(scene);
  useEffect(() => {
    if (isPolled || seen.current === seq) return;
    const timer = setTimeout(() => {
      seen.current = seq;
      void refetch();
    }, 200);
    return () => clearTimeout(timer);
  }, [isPolled, seq, refetch]);
  return query;
}

export function useScenario(isWanted = true): UseQueryResult<Scenario> {
  const { id } = useScene().state;
  return useQuery({
    queryKey: [id, "scenario"],
    queryFn: () => get<Scenario>(plantPath(id, "scenario")),
    staleTime: 60_000,
    enabled: isWanted,
  });
}
