import { useQueryClient } from "@tanstack/react-query";
import { WifiOff } from "lucide-react";
import { useEffect, useMemo, useRef, useState, useSyncExternalStore, type ReactNode } from "react";
import { Link, NavLink, Outlet, useMatch, useNavigate, useParams } from "react-router";
import { usePlants } from "../api/plants";
import { plantLink } from "../plant/links";
import { SceneContext, type Scene } from "../plant/scene";
import { PlantStream } from "../plant/stream";
import { PlantTime } from "../time/plant-time";
import { Empty, Failure, Loading } from "../ui/status";
import { Uploads } from "../uploads/uploads";
import { AlertsButton } from "./alerts";
import { LAST_PLANT } from "./app";
import { ClockControl } from "./clock-control";
import { Shortcuts } from "./shortcuts";
import { StartAhead } from "./start-ahead";
import { TopBar } from "./top-bar";
import { VIEWS } from "./views";

export function PlantShell(): ReactNode {
  const { plant = "" } = useParams();
  return <OpenPlant key={plant} plant={plant} />;
}

function OpenPlant({ plant }: { plant: string }): ReactNode {
  const [stream] = useState(() => new PlantStream(plant));
  const { connection, problem, state, schedule, replans, edition, isRetired } = useSyncExternalStore(
    stream.subscribe,
    stream.read,
  );
  useEffect(() => {
    localStorage.setItem(LAST_PLANT, plant);
    return stream.open();
  }, [plant, stream]);
  const queries = useQueryClient();
  useEffect(() => void queries.invalidateQueries({ queryKey: [plant, "scenario"] }), [edition]);
  useEffect(() => {
    if (!isRetired) return;
    // The id is free for a new plant, which must not be shown with what was fetched of this one.
    queries.removeQueries({ queryKey: [plant] });
    void queries.invalidateQueries({ queryKey: ["plants"] });
  }, [isRetired]);
  const clock = state?.clock;
  const time = useMemo(() => clock && new PlantTime(clock), [clock]);
  const source = connection === "lost" ? "lost" : "live";
  const scene: Scene | undefined =
    state && schedule && time && !isRetired ? { state, schedule, replans, time, now: stream.now, source } : undefined;
  const shown = useMatch("/plants/:plant/:view/*")?.params.view;
  const view = VIEWS.find(({ path }) => path === shown) ?? VIEWS[0];
  const name = state?.name ?? plant;
  // A phone has room for only some of the tabs.
  const tabs = useRef<HTMLElement>(null);
  useEffect(() => {
    const [row, tab] = [tabs.current, tabs.current?.querySelector(".active")];
    if (row && tab) row.scrollLeft += tab.getBoundingClientRect().left - row.clientWidth / 2;
  }, [view]);
  useEffect(() => void (document.title = `${view.title} · ${name} · shoptwin`), [view, name]);
  return (
    <SceneContext value={scene}>
      <TopBar>
        <PlantSwitch plant={plant} view={view.path} />
        <nav aria-label="Views" ref={tabs}>
          {VIEWS.map(({ path, title, icon: Icon }) => (
            <NavLink key={path} to={plantLink(plant, path)}>
              <Icon size={16} />
              {title}
            </NavLink>
          ))}
        </nav>
        <span className="grow" />
        {scene && (
          <>
            <ClockControl />
            <AlertsButton />
            <Shortcuts />
          </>
        )}
      </TopBar>
      {connection === "lost" && (
        <div className="banner" role="alert">
          <WifiOff size={16} />
          <span>
            <strong>Connection lost.</strong> This is the last known state. The page catches up as soon as the server is
            back.
          </span>
        </div>
      )}
      {scene && <StartAhead />}
      <main>
        <h1 className="unseen">
          {view.title} of {name}
        </h1>
        {isRetired ? (
          <Empty title={`${name} has been retired`}>
            <Link to="/plants">See all plants</Link>
          </Empty>
        ) : problem ? (
          <Failure message={problem}>
            <Link to="/plants">See all plants</Link>
          </Failure>
        ) : scene ? (
          <Uploads>
            <Outlet />
          </Uploads>
        ) : (
          <Loading what={name} />
        )}
      </main>
    </SceneContext>
  );
}

function PlantSwitch({ plant, view }: { plant: string; view: string }): ReactNode {
  const { data: plants = [], refetch } = usePlants();
  const navigate = useNavigate();
  return (
    <select
      className="plant-switch"
      aria-label="Plant"
      value={plant}
      onFocus={() => void refetch()}
      onChange={({ target: { value } }) => void navigate(value ? plantLink(value, view) : "/plants")}
    >
      {!plants.some(({ id }) => id === plant) && <option>{plant}</option>}
      {plants.map(({ id, name }) => (
        <option key={id} value={id}>
          {plants.some((other) => other.name === name && other.id !== id) ? id : name}
        </option>
      ))}
      <option value="">All plants, or a new one …</option>
    </select>
  );
}
