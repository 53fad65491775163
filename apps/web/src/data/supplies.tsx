import { sum } from "#model/collections";
import { machinesOf } from "#model/revision";
import type { MaterialSpec, ResourceSpec, Scenario } from "#model/scenario";
import type { StockView } from "#twin/views/stock";
import { useState, type ReactNode } from "react";
import { useFreshView } from "../plant/queries";
import { Dialog } from "../ui/dialog";
import { choiceOf, Form, Input, Select, type Values } from "../ui/form";
import { Card } from "../ui/parts";
import { matches } from "../ui/search-box";
import { Table, type Column } from "../ui/table";
import { amount, counted } from "../ui/words";
import { ALWAYS, entryOf, revision, useRevise } from "./revise";

/** The crews, tools and materials. */
export function Supplies({ scenario, search }: { scenario: Scenario; search: string }): ReactNode {
  const { resources = [], materials = [] } = scenario;
  const [open, setOpen] = useState<ResourceSpec>();
  const machinesNeeding = ({ id, skills = [] }: ResourceSpec): string =>
    machinesOf(scenario)
      .flatMap((own) => (own.needs?.some(({ resource }) => [id, ...skills].includes(resource)) ? own.id : []))
      .join(", ");
  const columnsOf = (title: string, more: Column<ResourceSpec>[]): Column<ResourceSpec>[] => [
    ...namesOf<ResourceSpec>(title),
    { title: "How many", isNumeric: true, value: ({ count }) => count },
    ...more,
    {
      title: "Machines that need it",
      isMinor: true,
      value: (own) => machinesNeeding(own) || undefined,
      cell: (own) => (
        <span className="clip" title={machinesNeeding(own)}>
          {machinesNeeding(own) || "–"}
        </span>
      ),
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
  const lists = {
    crew: [
      "Crews",
      columnsOf("Crew", [
        { title: "Skills", isWide: true, value: ({ skills }) => skills?.join(", ") },
        { title: "Calendar", value: ({ calendar }) => calendar ?? ALWAYS },
      ]),
    ],
    tool: ["Tools", columnsOf("Tool", [])],
  } as const;
  return (
    <>
      {Object.entries(lists).map(([kind, [title, columns]]) => {
        const all = resources.filter((own) => own.kind === kind);
        const rows = all.filter(({ id, name, skills = [] }) => matches(search, id, name, ...skills));
        return (
          all.length > 0 && (
            <Card key={kind} title={title} note={counted(all.length, kind)}>
              <Table label={title} rows={rows} idOf={({ id }) => id} columns={columns} />
            </Card>
          )
        );
      })}
      {materials.length > 0 && <Materials materials={materials} search={search} />}
      {open && <ResourceDialog scenario={scenario} resource={open} onClose={() => setOpen(undefined)} />}
    </>
  );
}

function namesOf<Row extends { id: string; name?: string }>(title: string): Column<Row>[] {
  return [
    {
      title,
      value: ({ id }) => id,
      cell: ({ id }) => (
        <span className="name" title={id}>
          {id}
        </span>
      ),
    },
    { title: "Name", isMinor: true, value: ({ name }) => name },
  ];
}

function Materials({ materials, search }: { materials: MaterialSpec[]; search: string }): ReactNode {
  // The scenario has the stock as it was last stated, not what is left of it.
  const views = useFreshView<StockView>("stock", 5000).data?.materials;
  const figure = (title: string, of: (view: StockView["materials"][number]) => number): Column<MaterialSpec> => {
    const value = ({ id }: MaterialSpec): number | undefined => views?.filter((own) => own.id === id).map(of)[0];
    return { title, isNumeric: true, value, cell: (own) => views && amount(value(own) ?? 0) };
  };
  const columns = [
    ...namesOf<MaterialSpec>("Material"),
    figure("In stock", ({ stock }) => stock),
    figure("Deliveries to come", ({ receipts }) => receipts.length),
    figure("On its way", ({ receipts }) => sum(receipts, ({ quantity }) => quantity)),
  ];
  return (
    <Card title="Materials" note={counted(materials.length, "material")}>
      <Table
        label="Materials"
        rows={materials.filter(({ id, name }) => matches(search, id, name))}
        idOf={({ id }) => id}
        columns={columns}
      />
    </Card>
  );
}

function ResourceDialog({
  scenario,
  resource,
  onClose,
}: {
  scenario: Scenario;
  resource: ResourceSpec;
  onClose(): void;
}): ReactNode {
  const revise = useRevise();
  const calendars = [{ value: "", label: ALWAYS }, ...(scenario.calendars ?? []).map(choiceOf)];
  const submit = ({ count, calendar }: Values): Promise<void> =>
    revise(`Changed ${resource.id}.`, ({ resources }) => [
      revision({ resources: [{ ...entryOf(resources, resource.id), count: Number(count), calendar }] }),
    ]).then(onClose);
  return (
    <Dialog title={choiceOf(resource).label} onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Save changes</button>}>
        <div className="fields">
          <Input name="count" label="How many" type="number" min={0} required defaultValue={resource.count} />
          {resource.kind === "crew" && (
            <Select name="calendar" label="Calendar" choices={calendars} defaultValue={resource.calendar} />
          )}
        </div>
      </Form>
    </Dialog>
  );
}
