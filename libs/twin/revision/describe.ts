import type { Clock } from "#model/clock";
import { byId } from "#model/collections";
import type { Order } from "#model/order";
import { isSame, machinesOf, SETTINGS } from "#model/revision";
import { listOf, type NeedSpec, type Scenario, type UseSpec } from "#model/scenario";
import { shown } from "#model/tolerance";

// Differences in master data and orders, as lines for people.

type Data = Record<string, unknown>;

const WORDS: Record<string, string> = {
  blocked: "block",
  absent: "absence",
  skills: "skill",
  receipts: "receipt",
  needs: "need",
  uses: "use",
  modes: "mode",
  closed: "closed day",
  extra: "extra time",
  shifts: "shift",
  steps: "step",
  alternatives: "routing",
  inputs: "input",
  lags: "lag",
  routes: "route",
  changeovers: "changeover",
  after: "wait for",
  tables: "reading of tables",
  rolling: "replanning",
  labels: "",
  progress: "",
  good: "done",
};
const USUAL = new Map(Object.entries({ efficiency: "1", yield: "1", good: "0", interest: "0", revenue: "0" }));
const POINTS = new Set(["at", "from", "to", "arrival", "release", "due", "deadline"]);

export function describeRevision(before: Scenario, after: Scenario, clock: Clock): string[] {
  const bare = ({ workshops }: Scenario): Data[] => workshops.map(({ id, name }) => ({ id, name }));
  const settings = (scenario: Scenario): Data => Object.fromEntries(SETTINGS.map((key) => [key, scenario[key]]));
  const teller = new Teller(clock);
  return [
    ...teller.ofList([], "calendar", before.calendars, after.calendars),
    ...teller.ofList([], "workshop", bare(before), bare(after)),
    ...teller.ofList([], "machine", machinesOf(before), machinesOf(after)),
    ...teller.ofList([], "resource", before.resources, after.resources),
    ...teller.ofList([], "material", before.materials, after.materials),
    ...teller.ofList([], "overtime", before.overtime, after.overtime),
    ...teller.ofList([], "product", before.products, after.products),
    ...teller.ofObject([], settings(before), settings(after)),
  ];
}

export function describeOrder(before: Partial<Order>, after: Partial<Order> & { id: string }, clock: Clock): string[] {
  const byStep = (order: Partial<Order>): Data => ({
    ...order,
    progress: Object.fromEntries((order.progress ?? []).map(({ step, ...rest }) => [`step ${step}`, rest])),
  });
  return [...new Teller(clock).ofObject([`order ${after.id}`], byStep(before), byStep(after))];
}

class Teller {
  constructor(private readonly clock: Clock) {}

  *ofList(
    place: string[],
    what: string,
    before: readonly unknown[] = [],
    after: readonly unknown[] = [],
  ): Iterable<string> {
    const isNamed = (items: readonly unknown[]): items is (Data & { id: string })[] =>
      items.every((item) => isObject(item) && typeof item.id === "string");
    if (isNamed(before) && isNamed(after)) {
      const [former, kept] = [byId(before), byId(after)];
      for (const item of after) {
        const [known, home] = [former.get(item.id), typeof item.workshop === "string" ? ` in ${item.workshop}` : ""];
        if (known) yield* this.ofObject([...place, `${what} ${item.id}`], known, item);
        else yield line(place, `new ${what} ${item.id}${home}`);
      }
      for (const { id } of before) if (!kept.has(id)) yield line(place, `${what} ${id} removed`);
      return;
    }
    const [former, kept] = [before, after].map((items) => new Set(items.map((item) => this.text(what, item))));
    for (const text of kept) if (!former.has(text)) yield line(place, `new ${what} ${text}`);
    for (const text of former) if (!kept.has(text)) yield line(place, `${what} ${text} removed`);
    if (isSame([...former].sort(), [...kept].sort()) && !isSame(before, after))
      yield line(place, `${what} list rearranged`);
  }

  *ofObject(place: string[], before: Data, after: Data): Iterable<string> {
    for (const key of new Set([...Object.keys(after), ...Object.keys(before)])) {
      const [was, is, word] = [before[key], after[key], wordFor(key)];
      if (isSame(was, is)) continue;
      if (key === "machines") yield* this.ofList(place, "on", asList(was, is), asList(is, was));
      else if (Array.isArray(was ?? is)) yield* this.ofList(place, word, was as unknown[], is as unknown[]);
      else if (isObject(was ?? is))
        yield* this.ofObject(word ? [...place, word] : place, (was ?? {}) as Data, (is ?? {}) as Data);
      else yield line(place, `${word} ${this.text(key, was)} → ${this.text(key, is)}`);
    }
  }

  private text(key: string, value: unknown): string {
    if (value === undefined) return USUAL.get(key) ?? "none";
    if (typeof value === "number" && key === "interest") return `${shown(100 * value)} %`;
    if (typeof value === "number") return POINTS.has(key) ? this.clock.show(value) : shown(value);
    if (Array.isArray(value)) return value.map((item) => this.text(key, item)).join(", ");
    if (!isObject(value)) return String(value);
    if (key === "need") return needText(value as NeedSpec);
    if (key === "use") return useText(value as UseSpec);
    const parts = Object.entries(value).filter(([, own]) => own !== undefined && own !== false);
    const named = ([name, own]: [string, unknown]): string =>
      own === true
        ? `(${wordFor(name)})`
        : ["days", "step", "order"].includes(name)
          ? this.text(name, own)
          : `${wordFor(name)} ${this.text(name, own)}`;
    return parts.map(named).join(" ");
  }
}

function line(place: readonly string[], text: string): string {
  const plain = text.replace(/^new on (.*)$/, "now also on $1").replace(/^on (.*) removed$/, "no longer on $1");
  return place.length > 0 ? `${place.join(", ")}: ${plain}` : plain;
}

/** A step's machines. Modes go by their place, where either side has a list of them. */
function asList(machines: unknown, others: unknown): Data[] {
  return Object.entries((machines ?? {}) as Record<string, Data | Data[]>).map(([id, modes]) =>
    Array.isArray(modes) || Array.isArray((others as Data | undefined)?.[id])
      ? { id, modes: listOf(modes).map((mode, at) => ({ id: String(at + 1), ...mode })) }
      : { id, ...modes },
  );
}

function needText({ resource, amount, during }: NeedSpec): string {
  return `for ${shown(amount)} ${resource}${during === "all" ? "" : ` during the ${during}`}`;
}

function useText({ material, perUnit, perLot }: UseSpec): string {
  const rates = [`${shown(perUnit)} per unit`, `${shown(perLot)} per lot`].filter((_, at) => [perUnit, perLot][at] > 0);
  return `of ${material}${rates.length > 0 ? ` (${rates.join(" and ")})` : ""}`;
}

function isObject(value: unknown): value is Data {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function wordFor(key: string): string {
  if (Object.hasOwn(WORDS, key)) return WORDS[key];
  return /^[a-z]+([A-Z][a-z]+)+$/.test(key) ? key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) : key;
}
