import { cached, sum } from "#model/collections";
import type { Decisions, Flow, Lot, Transfer } from "#model/plan";
import type { Scenario } from "#model/scenario";
import type { Replanned } from "#twin/rolling/replan";
import type { ReplanRequest } from "#twin/rolling/situation";

// A replan as it travels between threads. Copying thousands of small objects would take longer than fitting news in.

/** Lots and flows as one row of numbers, in which a name is its place in `names`. */
interface PackedDecisions {
  readonly names: string[];
  readonly numbers: Float64Array;
  /** By a lot's place: the keys that few lots have. */
  readonly rare: Map<number, Partial<Lot>>;
  readonly rest: Omit<Decisions, "lots" | "flows" | "staffing">;
}

export interface PackedRequest extends Omit<ReplanRequest, "scenario" | "situation"> {
  /** As JSON. */
  readonly scenario: string;
  readonly situation: Omit<ReplanRequest["situation"], "previous" | "finding">;
  readonly previous: PackedDecisions;
  readonly finding?: PackedDecisions;
}

export interface PackedResult extends Omit<Replanned, "plan"> {
  readonly plan: PackedDecisions;
}

const texts = new WeakMap<Scenario, string>();

export function packScenario(scenario: Scenario): string {
  return cached(texts, scenario, () => JSON.stringify(scenario));
}

export function packRequest({
  scenario,
  situation: { previous, finding, ...situation },
  ...rest
}: ReplanRequest): PackedRequest {
  return {
    ...rest,
    scenario: packScenario(scenario),
    situation,
    previous: pack(previous),
    finding: finding && pack(finding),
  };
}

/** `scenario` is the one that its text stands for. */
export function unpackRequest(
  { situation, previous, finding, ...rest }: PackedRequest,
  scenario: Scenario,
): ReplanRequest {
  return {
    ...rest,
    scenario,
    situation: { ...situation, previous: unpack(previous), finding: finding && unpack(finding) },
  };
}

/** It leaves out the staffing, which a plant works out from its lots. */
export function packResult(replanned: Replanned): PackedResult {
  return { ...replanned, plan: pack(replanned.plan) };
}

export function unpackResult(result: PackedResult): Replanned {
  return { ...result, plan: unpack(result.plan) as Replanned["plan"] };
}

function pack({ lots, flows, staffing: _staffing, ...rest }: Decisions): PackedDecisions {
  const places = new Map<string, number>();
  const numbers = new Float64Array(2 + 8 * lots.length + sum(flows, ({ transfers }) => 4 + 3 * transfers.length));
  const rare = new Map<number, Partial<Lot>>();
  let at = 0;
  const put = (number: number): void => void (numbers[at++] = number);
  const putName = (name: string): void => {
    const place = places.get(name);
    put(place ?? places.size);
    if (place === undefined) places.set(name, places.size);
  };
  put(lots.length);
  lots.forEach((lot, place) => {
    putName(lot.id);
    putName(lot.order);
    putName(lot.step);
    putName(lot.machine);
    put(lot.quantity);
    put(lot.setupStart);
    put(lot.start);
    put(lot.end);
    const keys = Object.keys(lot) as (keyof Lot)[];
    if (keys.length > USUAL_KEYS.size)
      rare.set(place, Object.fromEntries(keys.filter((key) => !USUAL_KEYS.has(key)).map((key) => [key, lot[key]])));
  });
  put(flows.length);
  for (const { from, to, quantity, transfers } of flows) {
    putName(from);
    putName(to);
    put(quantity);
    put(transfers.length);
    for (const own of transfers) {
      put(own.quantity);
      put(own.depart);
      put(own.arrive);
    }
  }
  return { names: [...places.keys()], numbers, rare, rest };
}

const USUAL_KEYS = new Set<keyof Lot>(["id", "order", "step", "machine", "quantity", "setupStart", "start", "end"]);

function unpack({ names, numbers, rare, rest }: PackedDecisions): Decisions {
  let at = 0;
  const take = (): number => numbers[at++];
  const takeName = (): string => names[take()];
  const takeAll = <T>(takeOne: () => T): T[] => {
    const items = new Array<T>(take());
    for (let place = 0; place < items.length; place++) items[place] = takeOne();
    return items;
  };
  const takeTransfer = (): Transfer => ({ quantity: take(), depart: take(), arrive: take() });
  const lots = takeAll((): Lot => ({
    id: takeName(),
    order: takeName(),
    step: takeName(),
    machine: takeName(),
    quantity: take(),
    setupStart: take(),
    start: take(),
    end: take(),
  }));
  for (const [place, keys] of rare) Object.assign(lots[place], keys);
  const flows = takeAll((): Flow => ({
    from: takeName(),
    to: takeName(),
    quantity: take(),
    transfers: takeAll(takeTransfer),
  }));
  return { ...rest, lots, flows };
}
