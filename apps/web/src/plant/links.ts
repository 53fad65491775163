import { useSearchParams } from "react-router";
import { useScene } from "./scene";

type Params = Record<string, string | number | undefined>;

export function plantLink(plant: string, view = "today", params: Params = {}): string {
  const query = withParams(new URLSearchParams(), params).toString();
  return `/plants/${encodeURIComponent(plant)}/${view}${query && `?${query}`}`;
}

function withParams(query: URLSearchParams, params: Params): URLSearchParams {
  for (const [key, value] of Object.entries(params)) {
    if (value === undefined || value === "") query.delete(key);
    else query.set(key, String(value));
  }
  return query;
}

export interface Links {
  view(view: string, params?: Params): string;
  order(id: string): string;
  /** In the past, the schedule of that moment. */
  schedule(params: Params): string;
}

export function useLinks(): Links {
  const { state, source } = useScene();
  const view: Links["view"] = (name, params) => plantLink(state.id, name, params);
  return {
    view,
    order: (id) => view(`orders/${encodeURIComponent(id)}`),
    schedule: (params) =>
      source === "past" ? view("history", { ...params, at: state.time, show: "schedule" }) : view("schedule", params),
  };
}

/** What a view shows lives in the address, so that every view has a link. */
export function useAddress(): [Partial<Record<string, string>>, (changes: Params) => void] {
  const [query, setQuery] = useSearchParams();
  // The router's copy lags behind changes that come in quick succession.
  const latest = (): URLSearchParams => new URLSearchParams(location.hash.split("?")[1]);
  return [Object.fromEntries(query), (changes) => setQuery(withParams(latest(), changes), { replace: true })];
}
