import { GitFork, Pause, Play } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { Link } from "react-router";
import { FloorPage } from "../floor/floor-page";
import { useAddress, useLinks } from "../plant/links";
import { SceneContext, useNow, useScene, type Scene } from "../plant/scene";
import { SchedulePage } from "../schedule/schedule-page";
import { roundStep } from "../time/ticks";
import { Card, IconButton, Segments } from "../ui/parts";
import { Awaited } from "../ui/status";
import { EventList } from "./event-list";
import { EVENT_TYPES } from "./event-words";
import { useBeginning, usePast } from "./past";

const EVENTS_SHOWN = 50;
const SLIDER_STEPS = 1000;
/** A replay takes this many pictures for each `rolling.interval`, and shows each for this many milliseconds. */
const REPLAY = { pictures: 40, each: 250 };

export function HistoryPage(): ReactNode {
  const beginning = useBeginning(useScene().state.id);
  return beginning.data === undefined ? (
    <Awaited query={beginning} what="the history" />
  ) : (
    <History beginning={beginning.data} />
  );
}

function History({ beginning }: { beginning: number }): ReactNode {
  const live = useScene();
  const { state, time } = live;
  const [address, setAddress] = useAddress();
  const [links, now] = [useLinks(), useNow(1000)];
  const linked = Number(address.at ?? NaN);
  const [opened] = useState(now);
  const [at, setAt] = useState(Number.isFinite(linked) ? Math.max(beginning, Math.min(linked, now)) : opened);
  const [isReplaying, setReplaying] = useState(false);
  const { query, isCurrent } = usePast(state.id, at);
  const show = address.show === "schedule" || address.show === "events" ? address.show : "floor";

  // Browsers limit how often the address may change, so it follows only once the slider rests.
  useEffect(() => {
    if (at === (Number.isFinite(linked) ? linked : opened)) return;
    const timer = setTimeout(() => setAddress({ at }), 2 * REPLAY.each);
    return () => clearTimeout(timer);
  }, [at]);
  useEffect(() => {
    if (Number.isFinite(linked)) setAt(Math.max(beginning, Math.min(linked, live.now())));
  }, [linked]);
  useEffect(() => {
    if (!isReplaying || !isCurrent) return;
    const timer = setTimeout(() => {
      const next = at + roundStep(time, state.rolling.interval / REPLAY.pictures);
      setAt(Math.min(next, live.now()));
      setReplaying(next < live.now());
    }, REPLAY.each);
    return () => clearTimeout(timer);
  }, [isReplaying, isCurrent, at]);

  const step = roundStep(time, (now - beginning || 1) / SLIDER_STEPS);
  const toggleReplay = (): void => {
    if (!isReplaying && at > now - step) setAt(beginning);
    setReplaying(!isReplaying);
  };
  const past = query.data;
  const scene: Scene | undefined = past && { ...past, replans: [], time, now: () => past.state.time, source: "past" };
  return (
    <>
      <section className="time-bar" aria-label="Time travel" aria-busy={!isCurrent}>
        <IconButton
          className="icon primary"
          icon={isReplaying ? Pause : Play}
          label={isReplaying ? "Stop the replay" : "Replay from here"}
          onClick={toggleReplay}
        />
        <div className="moment">
          <span className="muted">{now - at < step ? "Drag to go back" : `${time.duration(now - at)} ago`}</span>
          <strong>{time.full(at)}</strong>
        </div>
        <div className="slider">
          <input
            type="range"
            aria-label="Time"
            aria-valuetext={time.full(at)}
            min={beginning}
            max={now}
            step={step}
            value={at}
            onChange={({ target }) => setAt(target.valueAsNumber)}
          />
          <p className="row muted">
            <span className="grow">{time.full(beginning)}</span>now
          </p>
        </div>
        <Segments
          label="Show"
          options={{ floor: "Floor", schedule: "Schedule", events: "Events" }}
          value={show}
          onChange={(value) => setAddress({ show: value })}
        />
        <Link className="button" to={links.view("what-ifs", { from: at })}>
          <GitFork size={15} />
          What-if from here
        </Link>
      </section>
      {show === "events" ? (
        <Events until={Number.isFinite(linked) ? linked : undefined} />
      ) : scene ? (
        <SceneContext value={scene}>{show === "floor" ? <FloorPage /> : <SchedulePage />}</SceneContext>
      ) : (
        <Awaited query={query} what="the past" />
      )}
    </>
  );
}

function Events({ until }: { until?: number }): ReactNode {
  const { time } = useScene();
  const [address, setAddress] = useAddress();
  const kind = address.events === "all" ? "all" : "news";
  const types = kind === "all" ? [...EVENT_TYPES.news, ...EVENT_TYPES.work] : EVENT_TYPES.news;
  const actions = (
    <Segments
      label="Events"
      options={{ news: "News", all: "With each lot" }}
      value={kind}
      onChange={(value) => setAddress({ events: value })}
    />
  );
  return (
    <div className="page">
      <Card
        title="What happened"
        note={`The latest first${until === undefined ? "" : `, up to ${time.full(until)}`}.`}
        actions={actions}
      >
        <div className="card-body stack tight">
          <EventList key={`${kind} ${until}`} types={types} until={until} limit={EVENTS_SHOWN} />
        </div>
      </Card>
    </div>
  );
}
