import type { ReactNode } from "react";
import { Link } from "react-router";
import { useLinks } from "../plant/links";
import type { Replan } from "../plant/replans";
import { useScene } from "../plant/scene";
import { amount, counted, sentence } from "../ui/words";

const LISTED = 6;

interface Props {
  shown?: Replan;
  onShow(replan: Replan | undefined): void;
}

/** The replans that this page has seen: why each came about, and what it moved. */
export function ReplanPanel({ shown, onShow }: Props): ReactNode {
  const {
    state: { plan },
    replans,
    time,
    now,
    source,
  } = useScene();
  const opened = shown ?? replans.find(hasChanges);
  return (
    <>
      <section>
        <h2>Replans</h2>
        {source !== "past" && <p className="muted">Click a lot to follow its order. Drag a planned lot to pin it.</p>}
      </section>
      {replans.length === 0 && plan && (
        <section>
          <p className="row">
            <strong>{time.near(plan.at, now())}</strong>
            <span className="muted">plan in force</span>
          </p>
          <Reasons reasons={plan.reasons} />
        </section>
      )}
      {replans.map((replan) => (
        <section key={replan.seq} className="replan">
          <p className="row">
            <strong>{time.near(replan.time, now())}</strong>
            <span className="muted grow">{summaryOf(replan)}</span>
            {hasChanges(replan) && (
              <button
                className="small"
                aria-pressed={replan === shown}
                onClick={() => onShow(replan === shown ? undefined : replan)}
              >
                Show
              </button>
            )}
          </p>
          <Reasons reasons={replan.reasons} />
          {replan === opened && <Changes replan={replan} />}
        </section>
      ))}
    </>
  );
}

function hasChanges({ moves, added }: Replan): boolean {
  return moves.length + added.length > 0;
}

function summaryOf({ moves, added }: Replan): string {
  const parts = [
    moves.length > 0 && `${counted(moves.length, "lot")} moved`,
    added.length > 0 && `${amount(added.length)} new`,
  ];
  return parts.filter(Boolean).join(", ") || "nothing moved";
}

function Reasons({ reasons }: { reasons: string[] }): ReactNode {
  return <p>{sentence(reasons.join("; ") || "a routine search for a better plan")}</p>;
}

function Changes({ replan: { moves, shifts, freed } }: { replan: Replan }): ReactNode {
  const { time } = useScene();
  const links = useLinks();
  const largest = shifts.slice(0, LISTED).sort((a, b) => b.by - a.by);
  return (
    <>
      {freed.slice(0, LISTED).map(({ lots, reason }, index) => (
        <p key={index} className="notice">
          {counted(lots.length, "frozen lot")} freed: {reason}
        </p>
      ))}
      {shifts.length > 0 && <h3 className="caption">Completions</h3>}
      <ul className="list">
        {largest.map(({ order, by }) => (
          <li key={order}>
            <Link to={links.schedule({ order })}>
              <span className="clip">{order}</span>
              <span className={by > 0 ? "bad" : "good"}>{time.shift(by)}</span>
            </Link>
          </li>
        ))}
      </ul>
      {moves.length > 0 && <h3 className="caption">Largest moves</h3>}
      <ul className="list" aria-label="Moved lots">
        {moves.slice(0, LISTED).map(({ before, after }) => (
          <li key={after.id}>
            <Link to={links.schedule({ lot: after.id })}>
              <span className="clip">
                {after.order} {after.step}
              </span>
              <span className="muted">
                {before.machine === after.machine ? time.shift(after.start - before.start) : `→ ${after.machine}`}
              </span>
            </Link>
          </li>
        ))}
      </ul>
    </>
  );
}
