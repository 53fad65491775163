import type { Alert } from "#twin/state";
import { Bell, CalendarClock, CircleCheck, TriangleAlert } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Link } from "react-router";
import { isOpen, riskOf } from "../orders/risk";
import { useLinks } from "../plant/links";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { counted, sentence } from "../ui/words";

/** As the items of a list, the latest first. */
export function AlertLines({ onFollow }: { onFollow?(): void }): ReactNode {
  const { state, schedule, time, now, source } = useScene();
  const links = useLinks();
  const linkOf = ({ subject }: Alert): string | undefined => {
    const isSubject = ({ id }: { id: string }): boolean => id === subject;
    if (source === "past") return undefined;
    if (state.machines.some(isSubject)) return links.view("floor", { machine: subject });
    if (state.orders.some(isSubject)) return links.order(subject);
    if (state.materials.some(isSubject)) return links.view("resources", { show: "stock" });
    if (state.resources.some((own) => isSubject(own) || own.skills.includes(subject)))
      return links.view("resources", { show: "people" });
    return schedule.lots.some(isSubject) ? links.schedule({ lot: subject }) : undefined;
  };
  return state.alerts
    .toSorted((a, b) => b.since - a.since)
    .map((alert) => {
      const [link, text] = [linkOf(alert), sentence(alert.message)];
      return (
        <li key={alert.id}>
          <TriangleAlert className={alert.kind === "machine-down" ? "bad" : "warn"} size={16} />
          <span className="grow" title={text}>
            {link ? (
              <Link to={link} onClick={onFollow}>
                {text}
              </Link>
            ) : (
              text
            )}
          </span>
          <span className="muted">{time.near(alert.since, now())}</span>
        </li>
      );
    });
}

/** Late orders raise no alert each, but a plant that has them is not all clear. */
export function AlertList({ onFollow }: { onFollow?(): void }): ReactNode {
  const [{ state, source }, links] = [useScene(), useLinks()];
  const late = state.orders.filter((own) => isOpen(own) && riskOf(own) === "late").length;
  const text = `${counted(late, "order")} will be late`;
  if (state.alerts.length + late === 0)
    return (
      <p className="all-clear">
        <CircleCheck className="good" size={18} />
        No alerts
      </p>
    );
  return (
    <ul className="alerts" aria-label="Alerts" tabIndex={0}>
      {late > 0 && (
        <li>
          <CalendarClock className="bad" size={16} />
          {source === "past" ? (
            text
          ) : (
            <Link to={links.view("today")} onClick={onFollow}>
              {text}
            </Link>
          )}
        </li>
      )}
      <AlertLines onFollow={onFollow} />
    </ul>
  );
}

export function AlertsButton(): ReactNode {
  const { length } = useScene().state.alerts;
  const [isShown, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <button
        className={length > 0 ? "alarm" : "icon"}
        aria-label={counted(length, "alert")}
        title="Alerts"
        onClick={() => setOpen(true)}
      >
        <Bell size={16} />
        {length > 0 && length}
      </button>
      {isShown && (
        <Dialog title="Alerts" onClose={close}>
          <AlertList onFollow={close} />
        </Dialog>
      )}
    </>
  );
}
