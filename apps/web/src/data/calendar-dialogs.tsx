import { DAY_MS } from "#model/clock";
import { isSame } from "#model/revision";
import { WEEKDAYS, type CalendarSpec } from "#model/scenario";
import type { ReactNode } from "react";
import { refusal } from "../api/http";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { Check, Form, Input, type Values } from "../ui/form";
import { sentence } from "../ui/words";
import { entryOf, revision, useRevise } from "./revise";

export type Shift = CalendarSpec["shifts"][0];

interface Props {
  calendar: string;
  onClose(): void;
}

const USUAL: Shift = { days: WEEKDAYS.slice(0, 5), from: "06:00", to: "14:00" };

export function useCalendarEdit(
  id: string,
): (done: string, change: (calendar: CalendarSpec) => Partial<CalendarSpec>) => Promise<void> {
  const revise = useRevise();
  return (done, change) =>
    revise(done, ({ calendars }) => {
      const calendar = entryOf(calendars, id);
      return [revision({ calendars: [{ ...calendar, ...change(calendar) }] })];
    });
}

/** The list without the item, or with others in its place. */
export function without<T>(list: readonly T[] = [], item: T, ...others: T[]): T[] {
  const index = list.findIndex((own) => isSame(own, item));
  if (index < 0) throw new Error("somebody has changed this meanwhile; close the form and look again");
  return list.toSpliced(index, 1, ...others);
}

function Hours({ shift }: { shift: Shift }): ReactNode {
  // A time field has no 24:00, and a shift that ends at 00:00 ends on the next day too.
  const [from, to] = [shift.from, shift.to].map((text) => text.replace(/^24/, "00").replace(/^\d:/, "0$&"));
  return (
    <>
      <Input name="from" label="From" type="time" required defaultValue={from} />
      <Input
        name="to"
        label="Until"
        type="time"
        required
        defaultValue={to}
        hint="An earlier time is on the next day."
      />
    </>
  );
}

function ShiftFields({ shift }: { shift: Shift }): ReactNode {
  return (
    <>
      <fieldset>
        <legend>Days</legend>
        <div className="toolbar">
          {WEEKDAYS.map((day) => (
            <Check key={day} name={day} label={sentence(day)} defaultChecked={shift.days.includes(day)} />
          ))}
        </div>
      </fieldset>
      <div className="fields">
        <Hours shift={shift} />
        <Input
          name="validFrom"
          label="First day"
          type="date"
          defaultValue={shift.validFrom}
          hint="At once, if empty."
        />
        <Input name="validTo" label="Last day" type="date" defaultValue={shift.validTo} hint="For good, if empty." />
      </div>
    </>
  );
}

function shiftOf(values: Values): Shift {
  const { from = "", to = "", validFrom, validTo } = values;
  const days = WEEKDAYS.filter((day) => values[day]);
  if (days.length === 0) throw new Error("choose at least one day");
  if (validFrom && validTo && validTo < validFrom) throw refusal("validTo", "it lies before the first day");
  return { days, from, to, validFrom, validTo };
}

export function ShiftDialog({ calendar, shift, onClose }: Props & { shift?: Shift }): ReactNode {
  const edit = useCalendarEdit(calendar);
  const submit = async (values: Values, action: string): Promise<void> => {
    const fresh = action === "remove" ? [] : [shiftOf(values)];
    await edit(`Changed the shifts of ${calendar}.`, ({ shifts }) => ({
      shifts: shift ? without(shifts, shift, ...fresh) : [...shifts, ...fresh],
    }));
    onClose();
  };
  // Enter presses the first button.
  const actions = (
    <>
      <button className="primary">Save the shift</button>
      {shift && (
        <button className="bad aside" value="remove" formNoValidate>
          Remove
        </button>
      )}
    </>
  );
  return (
    <Dialog title={`Shift of ${calendar}`} onClose={onClose}>
      <Form onSubmit={submit} actions={actions}>
        <ShiftFields shift={shift ?? USUAL} />
      </Form>
    </Dialog>
  );
}

function daysAfter(date: string, days: number): string {
  return new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
}

function useToday(): string {
  const { time, now } = useScene();
  return time.toInput(now()).slice(0, 10);
}

/** Today, or a day to come. */
function Day({ usual, hint }: { usual?: string; hint: string }): ReactNode {
  const today = useToday();
  return (
    <Input name="date" label="Day" type="date" required min={today} max="9999-12-30" defaultValue={usual} hint={hint} />
  );
}

export function ExtraDialog({ calendar, usual = USUAL, onClose }: Props & { usual?: Shift }): ReactNode {
  const [edit, today] = [useCalendarEdit(calendar), useToday()];
  const submit = async ({ date = "", from = "", to = "" }: Values): Promise<void> => {
    const span = { from: `${date}T${from}`, to: `${to > from ? date : daysAfter(date, 1)}T${to}` };
    await edit(`Added working time to ${calendar}.`, ({ extra = [] }) => ({ extra: [...extra, span] }));
    onClose();
  };
  const saturday = daysAfter(today, 6 - new Date(today).getUTCDay());
  return (
    <Dialog title={`Extra day for ${calendar}`} onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Add the working time</button>}>
        <Day usual={saturday} hint="It holds for this one day, even a closed one." />
        <div className="fields">
          <Hours shift={usual} />
        </div>
      </Form>
    </Dialog>
  );
}

export function ClosedDayDialog({ calendar, onClose }: Props): ReactNode {
  const edit = useCalendarEdit(calendar);
  const submit = ({ date = "" }: Values): Promise<void> =>
    edit(`Closed a day of ${calendar}.`, ({ closed = [] }) => ({ closed: [...new Set([...closed, date])] })).then(
      onClose,
    );
  return (
    <Dialog title={`Closed day for ${calendar}`} onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Close the day</button>}>
        <Day hint="No shift starts on it." />
      </Form>
    </Dialog>
  );
}

/** `machines` are those that have no shifts so far. */
export function NewCalendarDialog({ machines, onClose }: { machines: string[]; onClose(): void }): ReactNode {
  const revise = useRevise();
  const submit = async (values: Values): Promise<void> => {
    const id = values.id?.trim() ?? "";
    await revise(`Added the calendar ${id}.`, ({ calendars, workshops }) => {
      if (calendars?.some((own) => own.id === id)) throw refusal("id", "a calendar has this name already");
      const taking = workshops
        .map((workshop) => ({
          ...workshop,
          machines: workshop.machines
            .filter((own) => values[`machine ${own.id}`])
            .map((own) => ({ ...own, calendar: id })),
        }))
        .filter((workshop) => workshop.machines.length > 0);
      return [
        revision({ calendars: [{ id, shifts: [shiftOf(values)] }], ...(taking.length > 0 && { workshops: taking }) }),
      ];
    });
    onClose();
  };
  return (
    <Dialog title="New calendar" onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Add the calendar</button>}>
        <Input name="id" label="Name" required maxLength={200} hint="It begins with this shift; you can add more." />
        <ShiftFields shift={USUAL} />
        {machines.length > 0 && (
          <fieldset>
            <legend>For these machines, which work around the clock so far</legend>
            <div className="toolbar">
              {machines.map((id) => (
                <Check key={id} name={`machine ${id}`} label={id} />
              ))}
            </div>
          </fieldset>
        )}
      </Form>
    </Dialog>
  );
}
