import { useEffect, useState, type ReactNode } from "react";
import { Dialog } from "../ui/dialog";
import { amount } from "../ui/words";
import { expectedGood, type Count, type Job } from "./jobs";
import { ERASE, NumberPad } from "./number-pad";
import type { Counting } from "./reports";

type Field = keyof Count;

const VERBS = { progressed: "Count", paused: "Pause", finished: "Finish" };
const FIELDS = { good: "Total good", scrap: "Total scrap" };
const NUMBER = /^\d{0,9}(\.\d{0,3})?$/;

interface Props {
  job: Job;
  kind: Counting;
  field?: Field;
  onCount(count: Count): void;
  onClose(): void;
}

/** Asks for a job's totals. The first digit replaces the figure that is offered. */
export function CountDialog({ job, kind, field: first = "good", onCount, onClose }: Props): ReactNode {
  const [{ field, isFresh, typed }, setEntry] = useState({
    field: first,
    isFresh: true,
    typed: {} as Partial<Record<Field, string>>,
  });
  const scrap = typed.scrap === undefined ? job.scrap : Number(typed.scrap);
  const offered = kind === "finished" ? expectedGood(job, scrap) : job.good;
  const count = { good: typed.good === undefined ? offered : Number(typed.good), scrap };
  const press = (key: string): void =>
    setEntry((entry) => {
      const before = entry.isFresh ? "" : (entry.typed[entry.field] ?? "");
      const text = key === ERASE ? before.slice(0, -1) : `0${before}${key}`.replace(/^0+(?=\d)/, "");
      return NUMBER.test(text) ? { ...entry, isFresh: false, typed: { ...entry.typed, [entry.field]: text } } : entry;
    });
  useEffect(() => {
    const hear = ({ key }: KeyboardEvent): void => {
      if (key === ERASE || /^[\d.,]$/.test(key)) press(key.replace(",", "."));
    };
    addEventListener("keydown", hear);
    return () => removeEventListener("keydown", hear);
  }, []);
  return (
    <Dialog title={`${VERBS[kind]} ${job.order} ${job.step}`} onClose={onClose}>
      <div className="totals">
        {(["good", "scrap"] as const).map((own) => (
          <button key={own} aria-pressed={own === field} onClick={() => setEntry({ field: own, isFresh: true, typed })}>
            {FIELDS[own]}{" "}
            <strong className={own === field && isFresh ? "offered" : undefined}>
              {typed[own] || amount(count[own], 3)}
            </strong>
          </button>
        ))}
      </div>
      <Remark {...{ job, kind, count }} />
      <NumberPad extra="." onKey={press} />
      <button className="primary" onClick={() => onCount(count)}>
        {kind === "progressed" ? "Save the count" : `${VERBS[kind]} with ${amount(count.good, 3)} good`}
      </button>
    </Dialog>
  );
}

function Remark({ job, kind, count: { good, scrap } }: Pick<Props, "job" | "kind"> & { count: Count }): ReactNode {
  const left = Number((job.size - good - scrap).toFixed(3));
  const size = amount(job.size, 3);
  const warning =
    good < job.good || scrap < job.scrap
      ? `Less than before: ${amount(job.good, 3)} good, ${amount(job.scrap, 3)} scrap`
      : left < 0
        ? `${amount(-left, 3)} more than the ${size} planned`
        : left > 0 && kind === "finished" && `${amount(left, 3)} short of the ${size} planned`;
  return (
    <p className={warning ? "remark warn" : "remark muted"} aria-live="polite">
      {warning || (left > 0 ? `${amount(left, 3)} of ${size} left` : `That is all ${size}`)}
    </p>
  );
}
