import type { StateView } from "#twin/views/present";
import { useEffect, useState, useSyncExternalStore, type ReactNode } from "react";
import { Link, useParams } from "react-router";
import { PlantStream } from "../plant/stream";
import { TopBar } from "../shell/top-bar";
import { Failure, Loading } from "../ui/status";
import { terminalLink } from "./terminal-link";
import { Terminal } from "./terminal";

/** The operator's page. It stands apart from the planner's shell, and has no way into it. */
export function TerminalPage(): ReactNode {
  const { plant = "", station } = useParams();
  return <OpenPlant key={plant} {...{ plant, station }} />;
}

function OpenPlant({ plant, station }: { plant: string; station?: string }): ReactNode {
  const [stream] = useState(() => new PlantStream(plant));
  const { connection, problem, state, schedule, isRetired } = useSyncExternalStore(stream.subscribe, stream.read);
  useEffect(() => stream.open(), [stream]);
  useEffect(() => void (document.title = `${station ?? "Terminals"} · shoptwin`), [station]);
  if (!state || !schedule)
    return <main>{problem ? <Failure message={problem} /> : <Loading what="the terminal" />}</main>;
  if (station === undefined) return <Stations state={state} />;
  return (
    <Terminal
      {...{ station, state, schedule }}
      problem={isRetired ? "this plant has been retired" : problem}
      isLost={connection === "lost"}
    />
  );
}

function Stations({ state }: { state: StateView }): ReactNode {
  return (
    <div className="terminal">
      <TopBar />
      <main>
        <h1>Terminals of {state.name}</h1>
        <p className="muted">Open one on the tablet at the machine, and bookmark it.</p>
        {state.workshops.map(({ id, name }) => (
          <section key={id} className="stack">
            <h2>{name}</h2>
            <div className="choices">
              {state.machines
                .filter(({ workshop }) => workshop === id)
                .map((machine) => (
                  <Link key={machine.id} className="button" to={terminalLink(state.id, machine.id)}>
                    {machine.name}
                  </Link>
                ))}
              <Link className="button" to={terminalLink(state.id, id)}>
                All of {name}
              </Link>
            </div>
          </section>
        ))}
      </main>
    </div>
  );
}
