import { sum } from "#model/collections";
import type { OfferSpec, Scenario } from "#model/scenario";
import type { OfferView } from "#twin/views/overtime";
import { useState, type ReactNode } from "react";
import { refusal } from "../api/http";
import { isBought } from "../plant/bought-time";
import { useNow, useScene } from "../plant/scene";
import { TimeInput } from "../time/fields";
import { Dialog } from "../ui/dialog";
import { Check, Form, Input, type Values } from "../ui/form";
import { Badge, Card, type Tone } from "../ui/parts";
import { matches } from "../ui/search-box";
import { Table, type Column } from "../ui/table";
import { amount, counted } from "../ui/words";
import { revision, useRevise } from "./revise";

/** The overtime on offer, and which of it is bought. */
export function Offers({ scenario, search }: { scenario: Scenario; search: string }): ReactNode {
  const [{ state, time }, now] = [useScene(), useNow(5000)];
  const [open, setOpen] = useState<Partial<OfferView>>();
  const specOf = (id?: string): OfferSpec | undefined => scenario.overtime?.find((own) => own.id === id);
  const standing = (offer: OfferView): [string, Tone] => {
    if (!isBought(offer))
      return offer.status === "lapsed" || offer.from < now ? ["Not taken", "plain"] : ["On offer", "plain"];
    if (offer.to <= now) return ["Worked", "good"];
    if (specOf(offer.id)?.agreed) return ["Agreed", "good"];
    return offer.from < now + state.rolling.frozen ? ["Bought", "good"] : ["Bought, may still change", "info"];
  };
  const columns: Column<OfferView>[] = [
    { title: "When", value: ({ from }) => from, cell: ({ from, to }) => time.span(from, to) },
    { title: "For", value: (own) => own.for.join(", ") },
    { title: "Name", isMinor: true, value: ({ id }) => id },
    { title: "Cost", isNumeric: true, value: ({ cost }) => cost, cell: ({ cost }) => amount(cost) },
    {
      title: "Status",
      value: (own) => standing(own)[0],
      cell: (own) => <Badge tone={standing(own)[1]}>{standing(own)[0]}</Badge>,
    },
    {
      title: "Edit",
      isNumeric: true,
      value: () => undefined,
      cell: (own) => (
        <button className="small" aria-label={`Change ${own.id}`} onClick={() => setOpen(own)}>
          Change
        </button>
      ),
    },
  ];
  const bought = state.overtime.filter(isBought);
  const total = amount(sum(bought, ({ cost }) => cost));
  const isFree =
    !scenario.objective.overtimeCost && state.overtime.some(({ id, cost }) => cost > 0 && !specOf(id)?.agreed);
  return (
    <Card
      title="Overtime"
      note={
        state.overtime.length > 0 &&
        `${bought.length} of ${counted(state.overtime.length, "offer")} bought, for ${total}`
      }
      actions={<button onClick={() => setOpen({})}>Offer overtime</button>}
    >
      {isFree && (
        <p className="notice warn">
          The plant's objective gives the cost of overtime no weight, so the plan buys it wherever it saves time.
        </p>
      )}
      {state.overtime.length === 0 ? (
        <p className="muted card-body">
          Nothing is on offer. Offer a Saturday or a longer shift, and the plan buys it if it pays.
        </p>
      ) : (
        <Table
          label="Overtime"
          rows={state.overtime.filter((own) => matches(search, own.id, ...own.for, ...own.workers))}
          idOf={({ id }) => id}
          columns={columns}
        />
      )}
      {open && <OfferDialog {...{ scenario, offer: open, spec: specOf(open.id) }} onClose={() => setOpen(undefined)} />}
    </Card>
  );
}

interface DialogProps {
  scenario: Scenario;
  /** Empty for a new one. */
  offer: Partial<OfferView>;
  spec: OfferSpec | undefined;
  onClose(): void;
}

function OfferDialog({ scenario, offer, spec, onClose }: DialogProps): ReactNode {
  const [revise, { time }] = [useRevise(), useScene()];
  const onShifts = (own: { calendar?: string }): boolean => own.calendar !== undefined;
  const groups = {
    Workshops: scenario.workshops.filter(({ machines }) => machines.some(onShifts)),
    Machines: scenario.workshops.flatMap(({ machines }) => machines).filter(onShifts),
    Crews: (scenario.resources ?? []).filter(onShifts),
  };
  const listed = Object.values(groups).flatMap((group) => group.map(({ id }) => id));
  const submit = async (values: Values, action: string): Promise<void> => {
    if (spec && action === "remove")
      return revise(`Withdrew ${spec.id}.`, () => [revision({ removed: { overtime: [spec.id] } })]).then(onClose);
    const unlisted = spec?.for.filter((id) => !listed.includes(id)) ?? [];
    const names = [...listed.filter((id) => values[`for ${id}`]), ...unlisted];
    if (names.length === 0) throw new Error("choose who is to work");
    const [from, to] = (["from", "to"] as const).map((key) => {
      const [text = "", former] = [values[key], offer[key]];
      // A purchase belongs to its beginning, so one that is left alone must not be rounded.
      if (spec && former !== undefined && text === time.toInput(former)) return spec[key];
      return time.hasDates ? text : Number(text);
    });
    const id = spec?.id ?? values.id?.trim() ?? `${names[0]} ${values.from?.replace("T", " ")}`;
    await revise(spec ? `Changed ${id}.` : `Offered ${id}.`, ({ overtime }) => {
      if (!spec && overtime?.some((own) => own.id === id)) throw refusal("id", `an offer is named ${id} already`);
      const agreed = values.agreed ? { agreed: true } : {};
      return [revision({ overtime: [{ id, for: names, from, to, cost: Number(values.cost), ...agreed }] })];
    });
    onClose();
  };
  // Enter presses the first button.
  const actions = (
    <>
      <button className="primary">{spec ? "Save changes" : "Offer it"}</button>
      {spec && (
        <button className="bad aside" value="remove" formNoValidate>
          Withdraw
        </button>
      )}
    </>
  );
  return (
    <Dialog title={spec?.id ?? "Offer overtime"} onClose={onClose}>
      <Form onSubmit={submit} actions={actions}>
        <div className="fields">
          <TimeInput name="from" label="From" required initial={offer.from} />
          <TimeInput name="to" label="Until" required initial={offer.to} />
          <Input
            name="cost"
            label="Cost"
            type="number"
            min={0}
            required
            defaultValue={spec?.cost}
            hint="For all of it."
          />
          {!spec && <Input name="id" label="Name" maxLength={200} hint="By who and when, if empty." />}
        </div>
        {Object.entries(groups).map(
          ([title, group]) =>
            group.length > 0 && (
              <fieldset key={title}>
                <legend>{title}</legend>
                <div className="toolbar">
                  {group.map(({ id, name = id }) => (
                    <Check key={id} name={`for ${id}`} label={name} defaultChecked={spec?.for.includes(id)} />
                  ))}
                </div>
              </fieldset>
            ),
        )}
        <Check name="agreed" label="It is agreed, and worked whatever the plan says" defaultChecked={spec?.agreed} />
      </Form>
    </Dialog>
  );
}
