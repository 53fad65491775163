import { sum } from "../collections.js";
import { isSteady, type Input } from "../product.js";
import { shown, TOLERANCE } from "../tolerance.js";
import { workOf } from "../work.js";
import { nameOf, progress, sentBy } from "./flows.js";
import type { Layout, LinkedFlow, LinkedLot } from "./layout.js";
import type { Report } from "./violation.js";

/** Two times that may each be off by the tolerance. */
const MOMENT = 2 * TOLERANCE;

/** The material for an input with a buffer waits nowhere but there, and fits into it. */
export function buffers(layout: Layout, report: Report): void {
  for (const lot of layout.lots) {
    for (const input of lot.mode.step.inputs) {
      if (input.buffer === Infinity || layout.history.begun.get(lot.id)?.finished) continue;
      const inflows = lot.inflows.filter(({ source }) => source.mode.step === input.from);
      const fault = overflow(layout, lot, input, inflows) ?? inflows.map((flow) => delay(layout, flow)).find(Boolean);
      if (fault) report("buffer", lot.order, fault);
    }
  }
}

/** A transfer waits from its arrival until the lot has worked through all that came before it. */
function overflow({ shop, history }: Layout, lot: LinkedLot, input: Input, inflows: LinkedFlow[]): string | undefined {
  const arrivals = inflows.flatMap(({ transfers }) => transfers).sort((a, b) => a.arrive - b.arrive);
  const unbrought = input.ratio * lot.quantity - sum(arrivals, ({ quantity }) => quantity);
  const atHand = workOf(lot.owner.order, input.from).done > 0 ? Math.max(0, unbrought) : 0;
  for (const { arrive } of arrivals) {
    const moment = Math.max(arrive, history.time) + MOMENT;
    const worked = isSteady(lot.mode) ? input.ratio * progress(lot, moment) + 1e-6 : Infinity;
    const used = moment < lot.start ? -Infinity : worked;
    let [ahead, waiting] = [atHand, 0];
    for (const other of arrivals) {
      if (other.arrive < moment && used < ahead) waiting += other.quantity;
      ahead += other.quantity;
    }
    if (waiting <= input.buffer + TOLERANCE) continue;
    const place = `lot ${lot.id} on ${lot.machine} from ${shop.clock.show(arrive)}`;
    return `${shown(waiting)} units of ${input.from.id} wait for ${place}, but its buffer holds ${shown(input.buffer)}`;
  }
  return undefined;
}

/** A source gives its units out in the order in which it makes them, to whichever lots they go. */
function delay({ shop, history }: Layout, flow: LinkedFlow): string | undefined {
  const { source, target, route } = flow;
  if (target.begun || history.begun.get(source.id)?.finished) return undefined;
  const sent = source.outflows.flatMap(({ transfers }) => transfers);
  const goodShare = source.mode.step.yield < 1 ? sentBy(source) / source.quantity : 1;
  for (const { depart, arrive } of flow.transfers) {
    if (depart <= history.time) continue;
    const before = depart - MOMENT;
    const made = before >= source.end ? source.quantity : isSteady(source.mode) ? progress(source, before) : 0;
    const gone = sum(sent, (other) => (other.depart <= depart ? other.quantity : 0));
    const rule = "with a buffer, material may wait only there";
    if (goodShare * made >= gone - 1e-9)
      return `${nameOf(flow)} leaves at ${shop.clock.show(depart)}, later than it is made; ${rule}`;
    if (arrive > depart + route.time + TOLERANCE)
      return `${nameOf(flow)} takes ${shown(arrive - depart)}, but its route takes ${shown(route.time)}; ${rule}`;
  }
  return undefined;
}
