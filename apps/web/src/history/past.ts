import type { ScheduleView } from "#twin/views/details";
import type { Entry } from "#twin/events";
import type { StateView } from "#twin/views/present";
import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { get, plantPath } from "../api/http";

export interface Past {
  state: StateView;
  schedule: ScheduleView;
}

/** When the plant's log begins. A shadow's does not begin at 0. */
export function useBeginning(plant: string): UseQueryResult<number> {
  return useQuery({
    queryKey: [plant, "beginning"],
    queryFn: async () => (await get<{ events: Entry[] }>(`${plantPath(plant, "events")}?limit=1`)).events[0].time,
    staleTime: Infinity,
  });
}

/** The plant as it was. However fast `at` changes, one question is on its way at a time, and the last is answered. */
export function usePast(plant: string, at: number): { query: UseQueryResult<Past>; isCurrent: boolean } {
  const [asked, setAsked] = useState(at);
  const query = useQuery({
    queryKey: [plant, "past", asked],
    queryFn: async (): Promise<Past> => {
      const view = <T>(name: string): Promise<T> => get(`${plantPath(plant, name)}?at=${encodeURIComponent(asked)}`);
      const [state, schedule] = await Promise.all([view<StateView>("state"), view<ScheduleView>("schedule")]);
      return { state, schedule };
    },
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: false,
    gcTime: 2000,
  });
  const { isFetching } = query;
  useEffect(() => {
    if (!isFetching) setAsked(at);
  }, [at, isFetching]);
  return { query, isCurrent: asked === at && !isFetching };
}
