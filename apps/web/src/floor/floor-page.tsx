import { groupBy } from "#model/collections";
import { ListOrdered } from "lucide-react";
import { useMemo, type CSSProperties, type ReactNode } from "react";
import { Link } from "react-router";
import { useAddress, useLinks } from "../plant/links";
import { useNow, useScene } from "../plant/scene";
import { NewsButtons } from "../resources/news-dialog";
import { terminalLink } from "../terminal/terminal-link";
import { Headline } from "./headline";
import { MachineDialog } from "./machine-dialog";
import { MachineTile } from "./machine-tile";
import { TransportMap } from "./transport-map";
import { workByMachine, type Work } from "./work";

/** A plant with more machines gets smaller tiles. */
const MOST_ROOMY = 30;
const NO_WORK: Work = { active: [], planned: [], queue: [], pauses: [] };

export function FloorPage(): ReactNode {
  const { state, schedule, source } = useScene();
  const [address, setAddress] = useAddress();
  const [now, links] = [useNow(), useLinks()];
  const work = useMemo(() => workByMachine(schedule, state.orders, now), [schedule, state.orders]);
  const byWorkshop = groupBy(state.machines, ({ workshop }) => workshop);
  const opened = state.machines.find(({ id }) => id === address.machine);
  return (
    <div className={state.machines.length > MOST_ROOMY ? "page floor dense" : "page floor"}>
      <Headline />
      {source !== "past" && (
        <div className="toolbar">
          <Link className="button" to={links.view("floor/dispatch")}>
            <ListOrdered size={15} />
            Dispatch lists
          </Link>
          <NewsButtons />
        </div>
      )}
      {state.workshops.length > 1 && <TransportMap />}
      <div className="workshops">
        {state.workshops.map(({ id, name }) => {
          const machines = byWorkshop.get(id) ?? [];
          return (
            <section key={id} className="workshop" style={{ "--machines": machines.length } as CSSProperties}>
              <h2 className="caption">
                <span className="clip">{name}</span>
              </h2>
              <div className="tiles">
                {machines.map((machine) => (
                  <MachineTile
                    key={machine.id}
                    machine={machine}
                    work={work.get(machine.id) ?? NO_WORK}
                    now={now}
                    onOpen={() => setAddress({ machine: machine.id })}
                  />
                ))}
              </div>
            </section>
          );
        })}
      </div>
      <p>
        <Link to={terminalLink(state.id)}>Terminals for the operators</Link>
      </p>
      {opened && (
        <MachineDialog
          machine={opened}
          work={work.get(opened.id) ?? NO_WORK}
          onClose={() => setAddress({ machine: undefined })}
        />
      )}
    </div>
  );
}
