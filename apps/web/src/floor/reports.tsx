import { useState, type ReactNode } from "react";
import { sendEvent } from "../api/http";
import { useFreshView, useRefresh } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Confirm } from "../ui/dialog";
import { Badge } from "../ui/parts";
import { tell } from "../ui/toasts";
import { amount } from "../ui/words";

interface Report {
  source: string;
  id: string;
  kind: keyof typeof KINDS;
  machine: string;
  at: number;
  order?: string;
  step?: string;
  good?: number;
  scrap?: number;
  retracted?: boolean;
}

const KINDS = {
  started: "Started",
  progressed: "Counted",
  paused: "Paused",
  finished: "Finished",
  failed: "Broke down",
  repaired: "Repaired",
};

/** What a real floor has said of one order or machine, the latest first. Each report can be taken back. */
export function Reports({ of, limit }: { of: { order: string } | { machine: string }; limit: number }): ReactNode {
  const { state, time, now } = useScene();
  const refresh = useRefresh(state.id);
  const { data, error } = useFreshView<Report[]>(
    `reports?${new URLSearchParams({ ...of, limit: String(limit) })}`,
    3000,
  );
  const [doubted, setDoubted] = useState<Report>();
  const textOf = ({ kind, machine, order, step, good, scrap }: Report): string => {
    const subject = "order" in of ? `step ${step} on ${machine}` : order && `step ${step} of ${order}`;
    const counts = [good !== undefined && `${amount(good)} good`, scrap && `${amount(scrap)} scrap`].filter(Boolean);
    return [KINDS[kind], subject].filter(Boolean).join(" ") + (counts.length > 0 ? `: ${counts.join(", ")}` : "");
  };
  const undo = async ({ source, id }: Report): Promise<void> => {
    await sendEvent(state.id, "event.retracted", { source, id });
    void refresh();
    tell("The report is undone.");
  };
  return (
    <>
      <ul className="entries" aria-label="Reports">
        {!data?.length && (
          <li className="muted">{error?.message ?? (data ? "Nothing has been reported." : "Loading …")}</li>
        )}
        {data?.map((report) => (
          <li key={JSON.stringify([report.source, report.id])}>
            <span className="grow">
              {report.retracted ? <s className="muted">{textOf(report)}</s> : textOf(report)}
            </span>
            <span className="muted">{time.near(report.at, now())}</span>
            {report.retracted ? (
              <Badge tone="plain">Undone</Badge>
            ) : (
              <button className="small" aria-label={`Undo ${textOf(report)}`} onClick={() => setDoubted(report)}>
                Undo
              </button>
            )}
          </li>
        ))}
      </ul>
      {doubted && (
        <Confirm
          title="Undo this report?"
          action="Undo the report"
          onConfirm={() => undo(doubted)}
          onClose={() => setDoubted(undefined)}
        >
          <p>
            <strong>{textOf(doubted)}</strong>, {time.full(doubted.at)}
          </p>
          <p>The twin goes on as if it had never been made.</p>
        </Confirm>
      )}
    </>
  );
}
