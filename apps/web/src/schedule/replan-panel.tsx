import { groupBy } from "#model/collections";
import type { OrderImpact } from "#twin/impacts";
import { Fragment, useState, type ReactNode } from "react";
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

/** The replans that this page has seen: why each came about, and what it changed for whom. */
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
          {plan.summary ? <p>{plan.summary}</p> : <Reasons reasons={plan.reasons} />}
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

function hasChanges({ changes, moves, added, orders }: Replan): boolean {
  return changes.length + moves.length + added.length + orders.length > 0;
}

function summaryOf({ changes, added }: Replan): string {
  const parts = [
    changes.length > 0 && `${counted(changes.length, "lot")} changed`,
    added.length > 0 && `${amount(added.length)} new`,
  ];
  return parts.filter(Boolean).join(", ") || "same work lists";
}

function Reasons({ reasons }: { reasons: string[] }): ReactNode {
  return <p>{sentence(reasons.join("; ") || "a routine search for a better plan")}</p>;
}

function Changes({ replan: { changes, orders, freed } }: { replan: Replan }): ReactNode {
  const [isWhole, setWhole] = useState(false);
  const most = isWhole ? Infinity : LISTED;
  const { time, now } = useScene();
  const links = useLinks();
  return (
    <>
      {freed.slice(0, most).map(({ lots, reason }, index) => (
        <p key={index} className="notice">
          {counted(lots.length, "frozen lot")} freed: {reason}
        </p>
      ))}
      {orders.length > 0 && <h3 className="caption">Orders</h3>}
      <ul className="list" aria-label="Orders with a new date">
        {orders.slice(0, most).map((order) => (
          <li key={order.id}>
            <Link to={links.schedule({ order: order.id })}>
              <span className="clip">{order.id}</span>
              <NewDate {...order} />
            </Link>
          </li>
        ))}
      </ul>
      {[...groupBy(changes.slice(0, most), ({ machine }) => machine)].map(([machine, own]) => (
        <Fragment key={machine}>
          <h3 className="caption">
            {machine}, from {time.near(own[0].at, now())}
          </h3>
          <ul className="list" aria-label={`Changes on ${machine}`}>
            {own.map(({ lot, order, step, kind, text }) => (
              <li key={lot}>
                <Link to={links.schedule(kind === "dropped" ? { order } : { lot })}>
                  <span className="wraps">
                    {order} {step} <span className="muted">{text}</span>
                  </span>
                </Link>
              </li>
            ))}
          </ul>
        </Fragment>
      ))}
      {Math.max(changes.length, orders.length, freed.length) > LISTED && (
        <button className="small" onClick={() => setWhole(!isWhole)}>
          {isWhole ? "List fewer" : "List all"}
        </button>
      )}
    </>
  );
}

function NewDate({ before, after, becomes }: OrderImpact): ReactNode {
  const { time, now } = useScene();
  if (after === null) return <span className="bad">set aside</span>;
  if (before === null)
    return (
      <span className={becomes ? "bad" : "muted"}>
        {time.near(after, now())}
        {becomes && ", late"}
      </span>
    );
  return (
    <span className={after > before ? "bad" : "good"}>
      {time.shift(after - before)}
      {becomes && (becomes === "late" ? ", now late" : ", now on time")}
    </span>
  );
}
