import { CalendarClock } from "lucide-react";
import type { ReactNode } from "react";
import { isBought } from "../plant/bought-time";
import { useStation } from "./station";

const SPELLS_SHOWN = 2;

/** The next overtime that is bought for a machine. */
export function OvertimeNotice({ machine }: { machine: string }): ReactNode {
  const { state, time, now } = useStation();
  const coming = state.overtime.filter((own) => isBought(own) && own.to > now() && own.workers.includes(machine));
  return coming
    .sort((a, b) => a.from - b.from)
    .slice(0, SPELLS_SHOWN)
    .map(({ id, from, to, status }) => (
      <p key={id} className="strip info">
        <CalendarClock />
        <span>
          <strong>Overtime {time.span(from, to)}.</strong>{" "}
          {status === "planned" && from >= now() + state.rolling.frozen && "It is planned, and may still change."}
        </span>
      </p>
    ));
}
