import { Pause, Play } from "lucide-react";
import { useEffect, useRef, type ReactNode } from "react";
import { plantPath, request } from "../api/http";
import { useNow, useScene } from "../plant/scene";
import { Badge, IconButton } from "../ui/parts";
import { complain } from "../ui/toasts";
import { amount } from "../ui/words";
import { useKey } from "./shortcuts";

const SPEEDS = [1, 10, 60, 300, 600, 1800, 3600];
const USUAL_SPEED = 60;

export function ClockControl(): ReactNode {
  const { state, time } = useScene();
  const now = useNow(250);
  const isShadow = state.mode === "shadow";

  return (
    <div className="clock">
      <div
        role="timer"
        aria-label="Plant time"
        title={time.hasDates ? `Plant time, ${time.spec.timeZone}` : "Plant time"}
      >
        <span className="muted">{time.hasDates ? time.date(now) : time.spec.unit}</span>
        <strong>{time.hasDates ? time.timeOfDay(now) : amount(now, now < 100 ? 1 : 0)}</strong>
      </div>
      {isShadow ? <Badge tone="info">Shadowing the floor</Badge> : <SpeedControl />}
    </div>
  );
}

function SpeedControl(): ReactNode {
  const { id, speed } = useScene().state;
  const resumeAt = useRef(USUAL_SPEED);
  useEffect(() => void (resumeAt.current = speed || resumeAt.current), [speed]);
  const set = (value: number): void => void request("POST", plantPath(id, "clock"), { speed: value }).catch(complain);
  const toggle = (): void => set(speed > 0 ? 0 : resumeAt.current);
  useKey("p", toggle);
  return (
    <>
      <IconButton
        className={speed > 0 ? "icon framed" : "icon primary"}
        icon={speed > 0 ? Pause : Play}
        label={speed > 0 ? "Pause" : "Run"}
        onClick={toggle}
      />
      <select aria-label="Speed" value={speed} onChange={({ target }) => set(Number(target.value))}>
        {[...new Set([0, ...SPEEDS, speed])]
          .sort((a, b) => a - b)
          .map((own) => (
            <option key={own} value={own}>
              {own === 0 ? "Paused" : `${amount(own)}×`}
            </option>
          ))}
      </select>
    </>
  );
}
