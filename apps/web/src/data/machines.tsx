import { machinesOf } from "#model/revision";
import type { MachineSpec, Scenario } from "#model/scenario";
import { Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { refusal } from "../api/http";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Confirm, Dialog } from "../ui/dialog";
import { choiceOf, Form, Input, numberOf, Select, type Values } from "../ui/form";
import { Card } from "../ui/parts";
import { matches } from "../ui/search-box";
import { Table, type Column } from "../ui/table";
import { amount, counted, percent } from "../ui/words";
import { addCopy, withMachine, type Placed as Machine } from "./machine-edits";
import { needsText } from "./modes";
import { ALWAYS, entryOf, revision, useRevise } from "./revise";
import { workOf } from "./step-edits";

const KINDS: Record<MachineSpec["kind"], string> = {
  single: "One lot at a time",
  shared: "Several lots at once",
  batch: "In loads",
};
const NEEDS: Column<Machine> = {
  title: "Needs",
  isMinor: true,
  value: ({ needs }) => needsText(needs).join(", ") || undefined,
  cell: ({ needs }) => <span className="wraps">{needsText(needs).join(", ") || "–"}</span>,
};

export function Machines({ scenario, search }: { scenario: Scenario; search: string }): ReactNode {
  const [{ machine: id, dialog }, setAddress] = useAddress();
  const machines = machinesOf(scenario);
  const machine = machines.find((own) => own.id === id);
  const close = (): void => setAddress({ machine: undefined, dialog: undefined });
  const columns: Column<Machine>[] = [
    { title: "Machine", value: (own) => own.id, cell: (own) => <span className="name">{own.id}</span> },
    { title: "Name", isMinor: true, value: ({ name }) => name },
    { title: "Workshop", value: ({ workshop }) => workshop },
    { title: "Works", isMinor: true, value: ({ kind }) => KINDS[kind] },
    {
      title: "Capacity",
      isNumeric: true,
      isMinor: true,
      value: ({ capacity }) => capacity,
      cell: ({ capacity }) => capacity && amount(capacity),
    },
    { title: "Calendar", value: ({ calendar }) => calendar ?? ALWAYS },
    ...(machines.some(({ needs }) => needs?.length) ? [NEEDS] : []),
    {
      title: "Speed",
      isNumeric: true,
      value: ({ efficiency = 1 }) => efficiency,
      cell: ({ efficiency = 1 }) => percent(efficiency),
    },
    {
      title: "Edit",
      isNumeric: true,
      value: () => undefined,
      cell: (own) => (
        <button className="small" aria-label={`Change ${own.id}`} onClick={() => setAddress({ machine: own.id })}>
          Change
        </button>
      ),
    },
  ];
  const add = (
    <button className="primary" onClick={() => setAddress({ dialog: "add" })}>
      <Plus size={16} />
      Add a machine
    </button>
  );
  return (
    <Card
      title="Machines"
      note={`${counted(machines.length, "machine")} in ${counted(scenario.workshops.length, "workshop")}`}
      actions={add}
    >
      <Table
        label="Machines"
        rows={machines.filter((own) => matches(search, own.id, own.name, own.workshop))}
        idOf={(own) => own.id}
        columns={columns}
      />
      {dialog === "add" && <AddDialog scenario={scenario} onClose={close} />}
      {machine &&
        (dialog === "remove" ? (
          <RemoveDialog id={machine.id} onClose={close} />
        ) : (
          <ChangeDialog {...{ scenario, machine }} onRemove={() => setAddress({ dialog: "remove" })} onClose={close} />
        ))}
    </Card>
  );
}

function Fields({ scenario, machine }: { scenario: Scenario; machine?: Machine }): ReactNode {
  const calendars = [{ value: "", label: ALWAYS }, ...(scenario.calendars ?? []).map(choiceOf)];
  return (
    <>
      <Select name="calendar" label="Calendar" choices={calendars} defaultValue={machine?.calendar} />
      <Input
        name="efficiency"
        label="Speed (%)"
        type="number"
        min={1}
        max={100_000}
        required
        defaultValue={Number((100 * (machine?.efficiency ?? 1)).toPrecision(12))}
        hint="At 200, a run takes half its time."
      />
      <Input
        name="capacity"
        label="Capacity"
        type="number"
        min={0}
        defaultValue={machine?.capacity}
        hint="No limit, if empty."
      />
    </>
  );
}

function specOf({ name, calendar, efficiency, capacity }: Values): Partial<MachineSpec> {
  return {
    name,
    calendar,
    capacity: numberOf(capacity),
    efficiency: efficiency === "100" ? undefined : Number(efficiency) / 100,
  };
}

function AddDialog({ scenario, onClose }: { scenario: Scenario; onClose(): void }): ReactNode {
  const [plant, revise] = [useScene().state.id, useRevise()];
  const machines = machinesOf(scenario);
  const [like, setLike] = useState(machines.at(0));
  const submit = async (values: Values): Promise<void> => {
    const [id = "", workshop = ""] = [values.id?.trim(), values.workshop?.trim()];
    await revise(`Added ${id}.`, async (fresh) => {
      // A revision would replace the one that has the id.
      if (id === workshop || [...machinesOf(fresh), ...fresh.workshops].some((own) => own.id === id))
        throw refusal("id", "a machine or workshop has this id already");
      const own = { id, workshop, ...specOf(values) };
      if (!like)
        return [
          revision(withMachine(fresh, { ...own, kind: values.kind as MachineSpec["kind"], setupCostPerTime: 0 })),
        ];
      const model = entryOf(machinesOf(fresh), like.id);
      return addCopy(fresh, await workOf(plant), model, {
        ...model,
        blocked: undefined,
        ...own,
      });
    });
    onClose();
  };
  return (
    <Dialog title="Add a machine" onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Add the machine</button>}>
        <div className="fields">
          <Input name="id" label="Machine" required maxLength={200} />
          <Input name="name" label="Name" />
        </div>
        <Select
          name="like"
          label="Can do the work of"
          choices={[...machines.map(choiceOf), { value: "", label: "No other machine" }]}
          onChange={(id) => setLike(machines.find((own) => own.id === id))}
          hint={
            like
              ? `Work that ${like.id} can do and has not begun may then go to either.`
              : "It gets the steps that name its workshop."
          }
        />
        <div className="fields" key={like?.id}>
          <Input
            name="workshop"
            label="Workshop"
            required
            list="workshops"
            defaultValue={like?.workshop}
            hint="One of yours, or a new one."
          />
          <datalist id="workshops">
            {scenario.workshops.map(({ id }) => (
              <option key={id} value={id} />
            ))}
          </datalist>
          {!like && (
            <Select
              name="kind"
              label="Works"
              choices={Object.entries(KINDS).map(([value, label]) => ({ value, label }))}
            />
          )}
          <Fields scenario={scenario} machine={like} />
        </div>
      </Form>
    </Dialog>
  );
}

interface ChangeProps {
  scenario: Scenario;
  machine: Machine;
  onRemove(): void;
  onClose(): void;
}

function ChangeDialog({ scenario, machine, onRemove, onClose }: ChangeProps): ReactNode {
  const revise = useRevise();
  const submit = (values: Values): Promise<void> =>
    revise(`Changed ${machine.id}.`, (fresh) => [
      revision(withMachine(fresh, { ...entryOf(machinesOf(fresh), machine.id), ...specOf(values) })),
    ]).then(onClose);
  const actions = (
    <>
      <button type="button" className="bad aside" onClick={onRemove}>
        Remove
      </button>
      <button className="primary">Save changes</button>
    </>
  );
  return (
    <Dialog title={`Change ${machine.id}`} onClose={onClose}>
      <Form onSubmit={submit} actions={actions}>
        <div className="fields">
          <Input name="name" label="Name" defaultValue={machine.name} />
          <Fields {...{ scenario, machine }} />
        </div>
      </Form>
    </Dialog>
  );
}

function RemoveDialog({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const revise = useRevise();
  const remove = (): Promise<void> => revise(`Removed ${id}.`, () => [revision({ removed: { machines: [id] } })]);
  return (
    <Confirm title={`Remove ${id}?`} action="Remove the machine" onConfirm={remove} onClose={onClose}>
      <p>
        It leaves every routing, and its planned work goes to other machines. What it has made stays in the history.
      </p>
    </Confirm>
  );
}
