import type { Scenario } from "#model/scenario";
import { withTimes } from "#twin/learning/figures";
import type { Difference, StandardTimes } from "#twin/learning/standard-times";
import { useState, type ReactNode } from "react";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Confirm } from "../ui/dialog";
import { DropZone } from "../ui/drop-zone";
import { Badge, Card } from "../ui/parts";
import { Awaited } from "../ui/status";
import { Table, type Column } from "../ui/table";
import { amount, counted } from "../ui/words";
import { UploadDialog } from "../uploads/upload-dialog";
import { revision, useRevise } from "./revise";

const FIGURES = { timePerUnit: "Time per piece", timePerLot: "Time per lot", setup: "Setup" };

/** Where a real floor takes more or less time than the routings say. */
export function StandardTimesPart({ search }: { scenario: Scenario; search: string }): ReactNode {
  const { time } = useScene();
  const query = useFreshView<StandardTimes>("standard-times", 60_000);
  const revise = useRevise();
  const [dropped, setDropped] = useState<File[]>([]);
  const [chosen, setChosen] = useState<Difference[]>();
  if (!query.data) return <Awaited query={query} what="the floor's times" />;
  const { measured, judged, differences } = query.data;
  const productOf = ({ product, routing }: Difference): string => (routing ? `${product} (${routing})` : product);
  const nameOf = (own: Difference): string =>
    `${FIGURES[own.figure]} of ${productOf(own)}, ${own.step} on ${own.machine}`;
  const rows = differences.filter((own) => nameOf(own).toLowerCase().includes(search.toLowerCase()));
  const shown = (span: number): string => `${amount(span)} ${time.unit}`;
  const columns: Column<Difference>[] = [
    { title: "Product", value: productOf },
    { title: "Step", value: ({ step }) => step },
    { title: "Machine", value: ({ machine }) => machine, isMinor: true },
    { title: "Time", value: ({ figure }) => FIGURES[figure] },
    { title: "Standard", isNumeric: true, value: ({ given }) => given, cell: ({ given }) => shown(given) },
    { title: "On the floor", isNumeric: true, value: ({ found }) => found, cell: ({ found }) => shown(found) },
    {
      title: "Difference",
      isNumeric: true,
      value: ({ given, found }) => (given > 0 ? found / given : undefined),
      cell: ({ given, found }) => (
        <Badge tone={found > given ? "warn" : "info"}>
          {given > 0 ? `${found > given ? "+" : "−"}${amount(100 * Math.abs(found / given - 1), 0)} %` : "Missing"}
        </Badge>
      ),
    },
    {
      title: "Rests on",
      isMinor: true,
      value: ({ bookings }) => bookings,
      cell: ({ bookings, lots }) => `${counted(bookings, "booking")} of ${counted(lots, "lot")}`,
    },
    {
      title: "Action",
      value: () => undefined,
      cell: (row) => (
        <button aria-label={`Correct: ${nameOf(row)}`} onClick={() => setChosen([row])}>
          Correct
        </button>
      ),
    },
  ];
  const correct = async (some: Difference[]): Promise<void> => {
    const done = `Corrected ${counted(some.length, "time")}.`;
    await revise(done, ({ products }) => [revision({ products: withTimes(products, some) })]);
    setChosen(undefined);
  };
  return (
    <>
      <Card
        title="Standard times against the floor"
        note={`${counted(measured, "time")} measured, ${amount(judged)} on enough lots to judge`}
        actions={
          rows.length > 1 && (
            <button className="primary" onClick={() => setChosen(rows)}>
              Correct all {amount(rows.length)}
            </button>
          )
        }
      >
        {rows.length > 0 ? (
          <Table label="Times that differ" rows={rows} idOf={nameOf} columns={columns} />
        ) : (
          <p className="muted" role="status">
            {differences.length > 0 ? "Nothing matches." : "No time is plainly off by more than a tenth."}
          </p>
        )}
      </Card>
      <DropZone label="Drop an export of the floor's bookings" files={[]} onChange={setDropped} />
      {dropped.length > 0 && <UploadDialog dropped={dropped} holds="bookings" onClose={() => setDropped([])} />}
      {chosen && (
        <Confirm
          title={`Correct ${counted(chosen.length, "time")}?`}
          action="Revise the plant"
          onConfirm={() => correct(chosen)}
          onClose={() => setChosen(undefined)}
        >
          <p>
            {chosen.length === 1
              ? `${nameOf(chosen[0])} becomes ${shown(chosen[0].found)}.`
              : "The routings get the floor's times."}{" "}
            All work that has not begun is planned with that, so dates may move.
          </p>
        </Confirm>
      )}
    </>
  );
}
