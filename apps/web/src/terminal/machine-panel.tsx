import { OctagonAlert, Undo2, Wrench } from "lucide-react";
import { useEffect, useRef, useState, type ReactNode } from "react";
import { StateLabel } from "../floor/machine-state";
import { JobCard } from "./job-card";
import { isUnsent, type Report } from "./outbox";
import { OvertimeNotice } from "./overtime-notice";
import { repair, type Post } from "./reports";
import { useStation } from "./station";

const NEXT_SHOWN = 4;
/** Seconds. What an earlier shift has reported is not this one's to take back. */
const UNDO_WITHIN = 8 * 3600;

/** The twin's word for the machine, unless reports that it has not heard say otherwise. */
export function PostState({ post: { state, isDown, jobs } }: { post: Post }): ReactNode {
  const isRunning = jobs.some(({ phase }) => phase === "running");
  const atRest = state === "down" || state === "running" ? "idle" : state;
  return <StateLabel state={isDown ? "down" : isRunning ? "running" : atRest} />;
}

export function MachineTabs({ shown, onChoose }: { shown: Post; onChoose(machine: string): void }): ReactNode {
  return (
    <div className="choices machines" role="group" aria-label="Machines">
      {[...useStation().posts.values()].map((post) => (
        <button key={post.id} aria-pressed={post.id === shown.id} onClick={() => onChoose(post.id)}>
          <span className="clip">{post.name}</span>
          <PostState post={post} />
        </button>
      ))}
    </div>
  );
}

export function MachinePanel({ post, last, children }: { post: Post; last?: Report; children: ReactNode }): ReactNode {
  const { ask, report, isShadow, time, now } = useStation();
  const [more, setMore] = useState(0);
  const main = useRef<HTMLElement>(null);
  // What a report has done shows at the top.
  useEffect(() => void main.current?.scrollTo(0, 0), [post.id, last?.id]);
  const running = post.jobs.filter(({ phase }) => phase === "running");
  const next = post.jobs.filter(({ phase }) => phase !== "running");
  const hidden = next.length - NEXT_SHOWN - more;
  const undoable = last && (now() - last.at) * time.clock.secondsPerUnit < UNDO_WITHIN ? last : undefined;
  return (
    <>
      <main ref={main} tabIndex={0}>
        {children}
        <OvertimeNotice machine={post.id} />
        <div className="now-and-next">
          <section className="stack" aria-label="Now">
            <h2>Now</h2>
            {post.isDown && (
              <div className="job down">
                <strong className="order bad">{post.name} is down</strong>
                <button className="primary" disabled={!isShadow} onClick={() => report(repair(post))}>
                  <Wrench />
                  Repaired
                </button>
              </div>
            )}
            {running.map((job) => (
              <JobCard key={job.key} job={job} />
            ))}
            {running.length === 0 && !post.isDown && (
              <p className="nothing">Nothing is running. Start or scan an order.</p>
            )}
          </section>
          <section className="stack" aria-label="Next">
            <h2>Next</h2>
            {next.slice(0, NEXT_SHOWN + more).map((job, index) => (
              <JobCard key={job.key} job={job} isFirst={index === 0 && running.length === 0} />
            ))}
            {next.length === 0 && <p className="nothing">Nothing is planned.</p>}
            {hidden > 0 && <button onClick={() => setMore(more + 10)}>{hidden} more</button>}
          </section>
        </div>
      </main>
      <footer>
        <button
          className="undo"
          disabled={!undoable}
          onClick={() => undoable && ask({ about: "undo", report: undoable })}
        >
          <Undo2 />
          <span>
            Undo
            {undoable && (
              <small className="clip">
                {isUnsent(undoable) ? "Waits" : "Sent"} · {undoable.text}
              </small>
            )}
          </span>
        </button>
        <button
          className="bad"
          disabled={!isShadow || post.isDown}
          onClick={() => ask({ about: "breakdown", machine: post.id })}
        >
          <OctagonAlert />
          Breakdown
        </button>
      </footer>
    </>
  );
}
