import { Clock } from "#model/clock";
import { useMemo, type ReactElement } from "react";
import { createRoot } from "react-dom/client";
import { Gantt } from "./gantt.js";
import { useLivePlant, usePlantTime, type Live } from "./live.js";
import "./style.css";

function Plant({ live }: { live: Live }): ReactElement {
  const { state, lots } = live;
  const time = usePlantTime(live);
  const clock = useMemo(() => new Clock(state.clock), [state.clock]);
  return (
    <main>
      <h1>
        {state.name} <small>{clock.show(time)}</small>
      </h1>
      <div className="floor">
        {state.workshops.map((workshop) => (
          <section key={workshop.id}>
            <h2>{workshop.name}</h2>
            {state.machines
              .filter((machine) => machine.workshop === workshop.id)
              .map((machine) => (
                <p key={machine.id} data-state={machine.state}>
                  <b>{machine.name}</b> {machine.state}
                  <br />
                  {machine.lots.map(({ order, step }) => `${order} ${step}`).join(", ") || "–"}
                </p>
              ))}
          </section>
        ))}
      </div>
      <Gantt state={state} lots={lots} time={time} />
    </main>
  );
}

function App(): ReactElement {
  const live = useLivePlant();
  return live ? <Plant live={live} /> : <main>Connecting…</main>;
}

createRoot(document.getElementById("root") as HTMLElement).render(<App />);
