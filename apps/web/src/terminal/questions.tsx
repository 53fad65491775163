import { lookUp } from "#model/collections";
import type { ReactNode } from "react";
import { Dialog } from "../ui/dialog";
import { CountDialog } from "./count-dialog";
import { changed, type Count } from "./jobs";
import { OrderDialog, SearchDialog } from "./lookup-dialogs";
import { breakdown, count, start } from "./reports";
import { useStation, type Question } from "./station";

const REPAIR_SECONDS = { "15 minutes": 900, "1 hour": 3600, "4 hours": 14_400, "1 day": 86_400 };

export function Questions({ question }: { question: Question }): ReactNode {
  const { posts, time, now, ask, report, undo } = useStation();
  const onClose = (): void => ask(undefined);
  if (question.about === "search")
    return <SearchDialog key={question.text} initial={question.text} onClose={onClose} />;
  if (question.about === "order") return <OrderDialog key={question.order} id={question.order} onClose={onClose} />;
  if (question.about === "undo")
    return (
      <Dialog title="Undo this?" onClose={onClose}>
        <p>
          <strong>{question.report.text}</strong> ({time.near(question.report.at, now())})
        </p>
        <button className="danger" onClick={() => undo(question.report)}>
          Yes, undo it
        </button>
        <button onClick={onClose}>No, keep it</button>
      </Dialog>
    );
  // The machine may have left the plant while the question was open.
  const machine = question.about === "breakdown" ? question.machine : question.job.machine;
  if (!posts.has(machine)) return null;
  const post = lookUp(posts, machine);
  if (question.about === "breakdown")
    return (
      <Dialog title={`How long will ${post.name} be down?`} onClose={onClose}>
        <div className="choices">
          {Object.entries(REPAIR_SECONDS).map(([text, seconds]) => (
            <button key={text} onClick={() => report(breakdown(post, seconds / time.clock.secondsPerUnit))}>
              {text}
            </button>
          ))}
        </div>
        <button className="danger" onClick={() => report(breakdown(post, undefined))}>
          Nobody knows yet
        </button>
      </Dialog>
    );
  const { job, thenStart } = question;
  if (question.about === "swap")
    return (
      <Dialog title={`${job.order} ${job.step} is still running`} onClose={onClose}>
        <button onClick={() => ask({ about: "count", job, thenStart, kind: "finished" })}>
          Finish it, then start {question.thenStart.order}
        </button>
        <button onClick={() => ask({ about: "count", job, thenStart, kind: "paused" })}>
          Pause it, then start {question.thenStart.order}
        </button>
      </Dialog>
    );
  const onCount = (totals: Count): void => {
    const draft = count(post, job, question.kind, totals);
    report(draft);
    if (thenStart) report(start({ ...post, ...changed(post, draft.after) }, thenStart, now()));
  };
  return <CountDialog {...{ job, onCount, onClose }} kind={question.kind} field={question.field} />;
}
