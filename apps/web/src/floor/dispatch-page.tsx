import { byId, groupBy } from "#model/collections";
import type { LotView, MachineView } from "#twin/views/present";
import { Printer } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import { labelsOf } from "../orders/labels";
import { OrderLink } from "../orders/order-link";
import { dueOf, riskOf } from "../orders/risk";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { nameIn } from "../resources/names";
import { PlanStage } from "../schedule/plan-stage";
import { choiceOf } from "../ui/form";
import { Card, Segments } from "../ui/parts";
import { amount, counted } from "../ui/words";
import { workByMachine, type Work } from "./work";

const LENGTHS = { "10": "Next 10", "25": "Next 25", all: "All" };

/** What each machine is to do, in turn. On paper, each gets a page of its own. */
export function DispatchPage(): ReactNode {
  const { state, schedule, now } = useScene();
  const [{ place = "", lots = "" }, setAddress] = useAddress();
  const work = useMemo(() => workByMachine(schedule, state.orders, now()), [schedule, state.orders]);
  const length = (Object.hasOwn(LENGTHS, lots) ? lots : "10") as keyof typeof LENGTHS;
  const machines = state.machines.filter(({ id, workshop }) => [id, workshop, ""].includes(place));
  return (
    <div className="page dispatch">
      <div className="toolbar">
        <select aria-label="Machines" value={place} onChange={({ target }) => setAddress({ place: target.value })}>
          <option value="">All machines</option>
          {state.workshops.map(({ id, name }) => (
            <optgroup key={id} label={name}>
              <option value={id}>All of {name}</option>
              {state.machines
                .filter(({ workshop }) => workshop === id)
                .map((machine) => (
                  <option key={machine.id} value={machine.id}>
                    {choiceOf(machine).label}
                  </option>
                ))}
            </optgroup>
          ))}
        </select>
        <Segments label="Lots" options={LENGTHS} value={length} onChange={(value) => setAddress({ lots: value })} />
        <PlanStage />
        <span className="grow" />
        <button className="primary" onClick={() => print()}>
          <Printer size={15} />
          Print
        </button>
      </div>
      {machines.map((machine) => (
        <DispatchList
          key={machine.id}
          machine={machine}
          work={work.get(machine.id)}
          length={Number(length) || Infinity}
        />
      ))}
    </div>
  );
}

function DispatchList({ machine, work, length }: { machine: MachineView; work?: Work; length: number }): ReactNode {
  const { state, schedule, time, now } = useScene();
  const all = [...(work?.active ?? []), ...(work?.planned ?? [])];
  const lots = all.slice(0, length);
  const ids = new Set(lots.map(({ id }) => id));
  const [orders, lotById] = [byId(state.orders), byId(schedule.lots)];
  const targets = groupBy(
    schedule.flows.filter(({ from }) => ids.has(from)),
    ({ from }) => from,
  );
  const staffing = schedule.staffing.filter(({ lot }) => ids.has(lot));
  const goesTo = (lot: LotView): string =>
    [...new Set(targets.get(lot.id)?.map(({ to }) => lotById.get(to)?.machine))].join(", ");
  const servedBy = ({ id }: LotView): string =>
    [
      ...new Set(staffing.filter(({ lot }) => lot === id).map(({ resource }) => nameIn(state.resources, resource))),
    ].join(", ");
  const stateOf = (lot: LotView): string =>
    lot.phase !== "planned"
      ? lot.phase === "setup"
        ? "In setup"
        : "Running"
      : work?.queue.includes(lot)
        ? "Ready"
        : "To come";
  const count =
    lots.length < all.length ? `${lots.length} of ${counted(all.length, "lot")}` : counted(all.length, "lot");
  return (
    <Card title={choiceOf(machine).label} note={`${count}, as of ${time.full(now())}`}>
      {lots.length > 0 && (
        <div className="table">
          <table aria-label={`Dispatch list of ${machine.id}`}>
            <thead>
              <tr>
                <th className="when">Begin</th>
                <th>Order</th>
                <th>Step</th>
                <th className="numeric">Pieces</th>
                <th className="minor">End</th>
                <th className="minor">Parts</th>
                {staffing.length > 0 && <th className="minor">With</th>}
                <th className="minor">Goes to</th>
                <th className="minor when">Due</th>
                <th className="on-paper">Good</th>
                <th className="on-paper">Scrap</th>
              </tr>
            </thead>
            <tbody>
              {lots.map((lot) => {
                const order = orders.get(lot.order);
                const due = order && dueOf(order);
                return (
                  <tr key={lot.id}>
                    <td>{time.full(lot.setupStart)}</td>
                    <td>
                      <OrderLink id={lot.order} />
                      <span className="muted">{[order?.product, ...labelsOf(order).slice(0, 2)].join(" · ")}</span>
                    </td>
                    <td>{lot.step}</td>
                    <td className="numeric">{amount(lot.quantity)}</td>
                    <td className="minor">{time.near(lot.end, lot.setupStart)}</td>
                    <td className="minor">{stateOf(lot)}</td>
                    {staffing.length > 0 && <td className="minor">{servedBy(lot)}</td>}
                    <td className="minor">{goesTo(lot) || "–"}</td>
                    <td className="minor">
                      {due === undefined ? "–" : time.due(due)}
                      {order && riskOf(order) === "late" && <strong className="bad"> late</strong>}
                    </td>
                    <td className="on-paper" />
                    <td className="on-paper" />
                  </tr>
                );
              })}
            </tbody>
          </table>
        </div>
      )}
    </Card>
  );
}
