import { lookUp } from "#model/collections";
import { Check, ExternalLink, Hash, Pause, Play, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { servingOf } from "../resources/names";
import { Badge, Facts, Meter } from "../ui/parts";
import { amount } from "../ui/words";
import { lotOf, type Job } from "./jobs";
import { labelOf } from "./orders";
import { inTheWayOf, start, type Counting } from "./reports";
import { useStation } from "./station";

interface Props {
  job: Job;
  /** Whether starting it is the obvious thing to do. */
  isFirst?: boolean;
  /** What to say of it in place of its planned time. */
  note?: string;
  namesMachine?: boolean;
}

export function JobCard({ job, isFirst, note, namesMachine }: Props): ReactNode {
  const { state, lots, staffing, orders, posts, time, now } = useStation();
  const { phase, step, name, size, good, scrap } = job;
  const order = orders.get(job.order);
  const drawing = order && labelOf(order, "drawing");
  const madeBefore = order?.progress?.find((own) => own.step === step)?.good;
  const machine = lookUp(posts, job.machine).name;
  return (
    <article className={`job ${phase}`} aria-label={`${job.order} ${step}${namesMachine ? ` on ${machine}` : ""}`}>
      <div className="about">
        <h3>
          <span className="order">{job.order}</span> {step}
          {namesMachine && ` on ${machine}`} {name && <Badge tone="plain">Lot {name}</Badge>}
          {phase === "paused" && <Badge tone="warn">Paused</Badge>}
          {phase === "unconfirmed" && <Badge tone="warn">Not yet finished</Badge>}
          {order?.status === "cancelled" && <Badge tone="bad">Cancelled</Badge>}
        </h3>
        {phase === "planned" ? (
          <p>
            <strong>× {amount(size, 3)}</strong> · {note ?? `planned for ${time.near(job.start, now())}`}
          </p>
        ) : (
          <p className="tally">
            <strong>{amount(good, 3)}</strong> of {amount(size, 3)}
            {scrap > 0 && <span className="bad"> · {amount(scrap, 3)} scrap</span>}
          </p>
        )}
        {phase === "running" && <Meter share={(good + scrap) / (size || 1)} label="Counted" />}
        <Facts
          rows={{
            Part: order?.product !== job.order && order?.product,
            ...servingOf(state.resources, staffing, lotOf(job, lots)?.id),
            Drawing: drawing && <Drawing text={drawing} />,
            Customer: order && labelOf(order, "customer"),
            Due: phase === "running" && order?.due !== undefined && time.due(order.due),
            "Made before": madeBefore ? `${amount(madeBefore, 3)}, not in this count` : undefined,
          }}
        />
      </div>
      <JobButtons {...{ job, isFirst }} />
    </article>
  );
}

function Drawing({ text }: { text: string }): ReactNode {
  return /^https?:\/\/\S+$/i.test(text) ? (
    <a className="button" href={text} target="_blank" rel="noreferrer" aria-label="Open the drawing">
      Open
      <ExternalLink />
    </a>
  ) : (
    text
  );
}

function JobButtons({ job, isFirst }: Props): ReactNode {
  const { posts, isShadow, ask, report, now } = useStation();
  const post = lookUp(posts, job.machine);
  // To the twin any work ends a breakdown, so only a pause is offered during one.
  const disabled = !isShadow || post.isDown;
  const count = (kind: Counting, field?: "scrap"): void => ask({ about: "count", job, kind, field });
  const begin = (): void => {
    const other = inTheWayOf(post, job);
    if (other) ask({ about: "swap", job: other, thenStart: job });
    else report(start(post, job, now()));
  };
  const isRunning = job.phase === "running";
  return (
    <div className="buttons">
      {isRunning ? (
        <>
          <button disabled={disabled} onClick={() => count("progressed")}>
            <Hash />
            Count
          </button>
          <button disabled={disabled} onClick={() => count("progressed", "scrap")}>
            <Trash2 />
            Scrap
          </button>
          <button disabled={!isShadow} onClick={() => count("paused")}>
            <Pause />
            Pause
          </button>
        </>
      ) : (
        <button className={isFirst ? "primary" : undefined} disabled={disabled} onClick={begin}>
          <Play />
          {job.phase === "planned" ? "Start" : "Resume"}
        </button>
      )}
      {job.phase !== "planned" && (
        <button className={isRunning ? "primary" : undefined} disabled={disabled} onClick={() => count("finished")}>
          <Check />
          Finish
        </button>
      )}
    </div>
  );
}
