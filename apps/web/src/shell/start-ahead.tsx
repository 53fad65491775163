import { Clock } from "lucide-react";
import type { ReactNode } from "react";
import { useNow, useScene } from "../plant/scene";

export function StartAhead(): ReactNode {
  const { state, time } = useScene();
  const now = useNow(1000);
  if (!state.startsIn || now > state.time) return null;
  return (
    <div className="banner" role="status">
      <Clock size={16} />
      <span>
        <strong>This plant's clock does not start until {time.full(0)}.</strong> Until then it stands still, and every
        report gets that date. To follow the floor today, retire the plant and create it with an earlier start.
      </span>
    </div>
  );
}
