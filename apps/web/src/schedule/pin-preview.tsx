import { TOLERANCE } from "#model/tolerance";
import type { Effect } from "#twin/what-if/effects";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { previewEvents } from "../api/http";
import { useScene } from "../plant/scene";
import { Badge } from "../ui/parts";
import { counted, sentence } from "../ui/words";
import type { Place } from "./pins";

const LISTED = 4;

/** What pinning a lot there would do to the orders, or the rule against it. */
export function PinPreview({ place }: { place: Place }): ReactNode {
  const { state, time } = useScene();
  const { data, error } = useQuery({
    queryKey: ["pin preview", state.id, place],
    queryFn: () => previewEvents(state.id, [{ type: "lot.pinned", data: place }]),
    gcTime: 0,
  });
  const shiftOf = ({ before, after }: Effect): number => (before === null || after === null ? 0 : after - before);
  const isLate = (at: number | null, due: number | null): boolean => (at ?? 0) > (due ?? Infinity) + TOLERANCE;
  const becomesLate = ({ before, after, due }: Effect): boolean => isLate(after, due) && !isLate(before, due);
  const moved = (data ?? []).toSorted(
    (a, b) => Number(becomesLate(b)) - Number(becomesLate(a)) || Math.abs(shiftOf(b)) - Math.abs(shiftOf(a)),
  );
  return (
    <div className="pin-preview stack tight" role="status" aria-label="Preview">
      {error ? (
        <strong className="bad">{sentence(error.message)}.</strong>
      ) : !data ? (
        <span className="muted">Working out what that does …</span>
      ) : moved.length === 0 ? (
        <strong>No order would move.</strong>
      ) : (
        <strong>
          {counted(moved.length, "order")} would move, {moved.filter(becomesLate).length || "none"} newly late.
        </strong>
      )}
      {moved.slice(0, LISTED).map((effect) => (
        <p key={effect.id} className="row">
          <span className="clip grow">{effect.id}</span>
          {becomesLate(effect) && <Badge tone="bad">Becomes late</Badge>}
          <span className="muted">{time.shift(shiftOf(effect))}</span>
        </p>
      ))}
    </div>
  );
}
