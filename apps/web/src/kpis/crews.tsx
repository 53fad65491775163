import type { Kpis } from "#twin/analysis/kpis";
import type { CrewKpis } from "#twin/supplies/crew-time";
import type { ReactNode } from "react";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { KINDS, nameIn } from "../resources/names";
import { Card, Meter } from "../ui/parts";
import { Table, type Column } from "../ui/table";
import { amount, percent } from "../ui/words";

export function Crews(): ReactNode {
  const { state, time } = useScene();
  const { crews } = useFreshView<Kpis>("kpis", 15_000).data ?? state.kpis;
  const hoursOf = (title: string, key: "present" | "busy" | "busyOtherwise"): Column<CrewKpis> => ({
    title,
    isNumeric: true,
    isMinor: key === "busyOtherwise",
    value: (own) => own[key],
    cell: (own) => (own[key] > 0 ? `${amount((own[key] * time.clock.secondsPerUnit) / 3600, 1)} h` : undefined),
  });
  const columns: Column<CrewKpis>[] = [
    {
      title: "Skill or tool",
      value: ({ id }) => nameIn(state.resources, id),
      cell: ({ id }) => <span className="name">{nameIn(state.resources, id)}</span>,
    },
    { title: "Kind", isMinor: true, value: ({ kind }) => KINDS[kind] },
    hoursOf("There", "present"),
    hoursOf("Busy", "busy"),
    hoursOf("Busy with other work", "busyOtherwise"),
    {
      title: "Utilisation",
      isNumeric: true,
      value: ({ utilisation }) => utilisation ?? undefined,
      cell: ({ utilisation }) => percent(utilisation),
    },
    {
      title: "Share of their time",
      isWide: true,
      value: ({ utilisation }) => utilisation ?? undefined,
      cell: ({ id, utilisation }) => <Meter share={utilisation ?? 0} label={`Utilisation of ${id}`} />,
    },
  ];
  return (
    <Card title="People and tools" note="So far. Two people for an hour make two hours.">
      <Table label="People and tools" rows={crews} idOf={({ id }) => id} columns={columns} sort="-Utilisation" />
    </Card>
  );
}
