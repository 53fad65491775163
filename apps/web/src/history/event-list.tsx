import type { Entry } from "#twin/events";
import { useState, type ReactNode } from "react";
import { Link } from "react-router";
import { useLinks } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Awaited } from "../ui/status";
import { inWords, orderIn } from "./event-words";

interface Props {
  types: readonly string[];
  /** Those after this entry of the log, and up to this time. */
  after?: number;
  until?: number;
  limit: number;
}

const LAST_SEQ = 999_999_999;

/** Entries of the log in plain words, the latest first. */
export function EventList({ before = LAST_SEQ, ...props }: Props & { before?: number }): ReactNode {
  const { types, after = 0, until, limit } = props;
  const [scene, links] = [useScene(), useLinks()];
  const [showsMore, setShowsMore] = useState(false);
  const search = new URLSearchParams([
    ...Object.entries({ after, before, limit, ...(until !== undefined && { until }) }).map(([key, value]) => [
      key,
      String(value),
    ]),
    ...types.map((type) => ["type", type]),
  ]);
  // The next page goes on from this one's last entry, so this one must then stay as it is.
  const query = useFreshView<{ events: Entry[]; next: number | null }>(`events?${search}`, 10_000, showsMore);
  if (!query.data) return <Awaited query={query} what="the events" />;
  const { events, next } = query.data;
  if (events.length === 0) return <p className="muted">Nothing has been reported.</p>;
  return (
    <>
      <ul className="events" aria-label="Events">
        {events.map((entry) => {
          const [order, text] = [orderIn(entry), inWords(entry, scene)];
          return (
            <li key={entry.seq}>
              <Link
                className="muted"
                to={links.view("history", { at: entry.time })}
                title="See the floor as it was then"
              >
                {scene.time.full(entry.dated ?? entry.time)}
              </Link>
              {order ? <Link to={links.order(order)}>{text}</Link> : <span>{text}</span>}
            </li>
          );
        })}
      </ul>
      {next !== null && showsMore && <EventList {...props} before={next} />}
      {next !== null && !showsMore && (
        <button className="small more" onClick={() => setShowsMore(true)}>
          Show earlier ones
        </button>
      )}
    </>
  );
}
