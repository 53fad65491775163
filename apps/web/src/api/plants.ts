import type { StateView } from "#twin/views/present";
import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { get } from "./http";

export type PlantSummary = Pick<StateView, "id" | "name" | "mode" | "speed" | "seq" | "time">;

export function listPlants(): Promise<PlantSummary[]> {
  return get("plants");
}

/** A page that opens asks in several places, one after the other. */
const FRESH_MS = 1000;

export function usePlants(): UseQueryResult<PlantSummary[]> {
  return useQuery({ queryKey: ["plants"], queryFn: listPlants, staleTime: FRESH_MS });
}
