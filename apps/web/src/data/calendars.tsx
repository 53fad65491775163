import { machinesOf } from "#model/revision";
import { WEEKDAYS, type CalendarSpec, type Scenario } from "#model/scenario";
import { Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useScene } from "../plant/scene";
import type { PlantTime } from "../time/plant-time";
import { Card } from "../ui/parts";
import { matches } from "../ui/search-box";
import { Empty } from "../ui/status";
import { complain } from "../ui/toasts";
import { sentence } from "../ui/words";
import {
  ClosedDayDialog,
  ExtraDialog,
  NewCalendarDialog,
  ShiftDialog,
  useCalendarEdit,
  without,
  type Shift,
} from "./calendar-dialogs";

/** A larger workshop that shares one calendar is named in place of its machines. */
const NAMED = 3;

export function Calendars({ scenario, search }: { scenario: Scenario; search: string }): ReactNode {
  const { time } = useScene();
  const [isAdding, setAdding] = useState(false);
  if (!time.hasDates)
    return <Empty title="No shifts">This plant's clock has no dates, so its machines always work.</Empty>;
  const usersOf = (calendar?: string): string[] =>
    machinesOf(scenario).flatMap((own) => (own.calendar === calendar ? [own.id] : []));
  const crewsOf = (calendar: string): string[] =>
    (scenario.resources ?? []).flatMap((own) => (own.calendar === calendar ? [own.id] : []));
  const summaryOf = (calendar?: string): string[] =>
    scenario.workshops.flatMap(({ id, name = id, machines }) => {
      const own = machines.filter((machine) => machine.calendar === calendar);
      return own.length === machines.length && own.length > NAMED ? `all of ${name}` : own.map((one) => one.id);
    });
  const always = usersOf(undefined);
  return (
    <>
      {scenario.calendars
        ?.filter(({ id }) => matches(search, id, ...usersOf(id), ...crewsOf(id)))
        .map((calendar) => (
          <Calendar
            key={calendar.id}
            calendar={calendar}
            users={[...summaryOf(calendar.id), ...crewsOf(calendar.id)]}
          />
        ))}
      <p className="row">
        <span className="muted grow">{always.length > 0 && `Around the clock: ${summaryOf().join(", ")}`}</span>
        <button onClick={() => setAdding(true)}>
          <Plus size={16} />
          New calendar
        </button>
      </p>
      {isAdding && <NewCalendarDialog machines={always} onClose={() => setAdding(false)} />}
    </>
  );
}

function Calendar({ calendar, users }: { calendar: CalendarSpec; users: string[] }): ReactNode {
  const { time, now } = useScene();
  const { id, shifts, extra = [], closed = [] } = calendar;
  const [open, setOpen] = useState<{ dialog: "shift" | "extra" | "closed"; shift?: Shift }>();
  const edit = useCalendarEdit(id);
  const props = { calendar: id, onClose: () => setOpen(undefined) };
  const at = (moment: number | string): number => time.clock.time(moment, []);
  const removable = (text: string, change: (own: CalendarSpec) => Partial<CalendarSpec>, key: number): ReactNode => (
    <li key={key}>
      <span className="grow">{text}</span>
      <button
        className="small"
        aria-label={`Remove ${text}`}
        onClick={() => void edit("Removed.", change).catch(complain)}
      >
        Remove
      </button>
    </li>
  );
  const actions = (
    <>
      <button onClick={() => setOpen({ dialog: "shift" })}>Add a shift</button>
      <button onClick={() => setOpen({ dialog: "extra" })}>Work an extra day</button>
      <button onClick={() => setOpen({ dialog: "closed" })}>Close a day</button>
    </>
  );
  return (
    <Card title={id} note={users.join(", ") || "No machine has these shifts."} actions={actions}>
      <ul className="entries">
        {shifts.map((shift, index) => (
          <li key={index}>
            <span className="grow">
              <strong>{textOf(shift)}</strong> <span className="muted">{validityOf(time, shift)}</span>
            </span>
            <button
              className="small"
              aria-label={`Change ${textOf(shift)}`}
              onClick={() => setOpen({ dialog: "shift", shift })}
            >
              Change
            </button>
          </li>
        ))}
        {extra
          .filter(({ to }) => at(to) > now())
          .sort((a, b) => at(a.from) - at(b.from))
          .map((span, index) =>
            removable(
              `Extra: ${time.span(at(span.from), at(span.to))}`,
              (own) => ({ extra: without(own.extra, span) }),
              index,
            ),
          )}
        {closed
          .filter((date) => time.clock.dueTime(date, []) > now())
          .sort()
          .map((date, index) =>
            removable(`Closed: ${time.date(at(date))}`, (own) => ({ closed: without(own.closed, date) }), index),
          )}
      </ul>
      {open?.dialog === "shift" && <ShiftDialog {...props} shift={open.shift} />}
      {open?.dialog === "extra" && <ExtraDialog {...props} usual={shifts.at(0)} />}
      {open?.dialog === "closed" && <ClosedDayDialog {...props} />}
    </Card>
  );
}

/** "Mon–Fri 06:00–14:00" */
function textOf({ days, from, to }: Shift): string {
  const names = WEEKDAYS.filter((day) => days.includes(day));
  const isRun = names.length > 2 && WEEKDAYS.join().includes(names.join());
  const shown = isRun ? [names[0], names[names.length - 1]].map(sentence).join("–") : names.map(sentence).join(", ");
  return `${shown} ${from}–${to}`;
}

function validityOf(time: PlantTime, { validFrom, validTo }: Shift): string {
  const day = (date: string): string => time.date(time.clock.time(date, []));
  return [validFrom && `from ${day(validFrom)}`, validTo && `until ${day(validTo)}`].filter(Boolean).join(" ");
}
