import { least, sum } from "#model/collections";
import type { Network } from "../../schedule/network.js";
import type { Job } from "../../schedule/task.js";

/** An order with lags and at most this many steps gets an arc for all that they imply. */
const MOST_CLOSED = 100;

/** A moment of `to` comes at least `gap` periods after one of `from`. A moment is 0 for the start and 1 for the end. */
interface Arc {
  readonly from: number;
  readonly fromEnd: number;
  readonly to: number;
  readonly toEnd: number;
  readonly gap: number;
}

/** Arcs in flat arrays. Those into lot l are [into[l], into[l + 1]), and `out` lists those from it likewise. */
export class Arcs {
  readonly into: Int32Array;
  readonly outStart: Int32Array;
  readonly out: Int32Array;
  readonly from: Int32Array;
  readonly fromEnd: Int32Array;
  readonly to: Int32Array;
  readonly toEnd: Int32Array;
  readonly gap: Int32Array;
  private readonly isTied: Uint8Array;

  /** `idleTime` is the most that the arcs can keep a whole schedule waiting. */
  constructor(
    lots: number,
    given: readonly Arc[],
    readonly idleTime: number,
  ) {
    this.isTied = new Uint8Array(lots);
    const arcs = given.toSorted((a, b) => a.to - b.to);
    const column = (key: keyof Arc): Int32Array => Int32Array.from(arcs, (arc) => arc[key]);
    [this.from, this.fromEnd, this.gap] = [column("from"), column("fromEnd"), column("gap")];
    [this.to, this.toEnd] = [column("to"), column("toEnd")];
    this.out = Int32Array.from(arcs.keys()).sort((a, b) => arcs[a].from - arcs[b].from);
    const startsBy = (owners: Int32Array): Int32Array => {
      const starts = new Int32Array(lots + 1);
      for (const owner of owners) starts[owner + 1]++;
      for (let lot = 0; lot < lots; lot++) starts[lot + 1] += starts[lot];
      return starts;
    };
    [this.into, this.outStart] = [startsBy(this.to), startsBy(this.from)];
  }

  /** The first and last position that the lot at this one can take, between those that it must follow and precede. */
  roomIn(list: Int32Array, at: number): [number, number] {
    const { into, from, outStart, out, to, gap, isTied } = this;
    const lot = list[at];
    isTied.fill(0);
    for (let arc = into[lot]; arc < into[lot + 1]; arc++) if (gap[arc] >= 0) isTied[from[arc]] = 1;
    for (let own = outStart[lot]; own < outStart[lot + 1]; own++) if (gap[out[own]] >= 0) isTied[to[out[own]]] = 1;
    let [first, last] = [at, at];
    while (first > 0 && !isTied[list[first - 1]]) first--;
    while (last < list.length - 1 && !isTied[list[last + 1]]) last++;
    return [first, last];
  }
}

/** The flows and lags of a shop with one lot a step, forwards and backwards in time. `times` are by lot, and rise. */
export function arcsOf(
  { jobs, problem }: Network,
  times: readonly Int32Array[],
  inPeriods: (time: number) => number,
): [Arcs, Arcs] {
  const byJob = jobs.map((job) => {
    const flows = job.tasks.flatMap(({ inputs }) =>
      inputs.map(({ from, to }): Arc => {
        const transit = least(
          to.choices,
          ({ option }) =>
            problem.shop.transport.route(job.order.product, from.choices[0].option.machine, option.machine).time,
        );
        return { from: from.firstLot, fromEnd: 1, to: to.firstLot, toEnd: 0, gap: inPeriods(transit) };
      }),
    );
    const lags = job.lags.flatMap((lag): Arc[] => {
      const [from, to] = [job.tasks[lag.from.index].firstLot, job.tasks[lag.to.index].firstLot];
      const [fromEnd, toEnd] = [Number(lag.fromMoment === "end"), Number(lag.toMoment === "end")];
      return [
        { from, fromEnd, to, toEnd, gap: inPeriods(lag.min) },
        { from: to, fromEnd: toEnd, to: from, toEnd: fromEnd, gap: inPeriods(-lag.max) },
      ].filter(({ gap }) => gap > -(2 ** 30));
    });
    return [...flows, ...lags];
  });
  const idleTime = sum(byJob.flat(), ({ gap }) => Math.max(0, gap));
  const arcs = byJob.flatMap((own, at) => [...own, ...implied(jobs[at], own, times)]);
  const mirrored = arcs.map(({ from, fromEnd, to, toEnd, gap }) => ({
    from: to,
    fromEnd: 1 - toEnd,
    to: from,
    toEnd: 1 - fromEnd,
    gap,
  }));
  return [new Arcs(times.length, arcs, idleTime), new Arcs(times.length, mirrored, idleTime)];
}

/** The longest paths between a job's starts, so that a lot that comes too late shows before those between are placed. */
function implied({ tasks, lags }: Job, arcs: readonly Arc[], times: readonly Int32Array[]): Arc[] {
  if (lags.length === 0 || tasks.length > MOST_CLOSED) return [];
  const first = tasks[0].firstLot;
  const gaps = tasks.map(() => tasks.map(() => -Infinity));
  for (const { from, fromEnd, to, toEnd, gap } of arcs) {
    const length = gap + fromEnd * times[from][0] - toEnd * times[to][times[to].length - 1];
    gaps[from - first][to - first] = Math.max(gaps[from - first][to - first], length);
  }
  for (const via of tasks.keys())
    for (const row of gaps) for (const to of tasks.keys()) row[to] = Math.max(row[to], row[via] + gaps[via][to]);
  // Lags that contradict each other imply everything.
  if (gaps.some((row, at) => row[at] > 0)) return [];
  return gaps.flatMap((row, from) =>
    row.flatMap((gap, to) =>
      from !== to && gap > -(2 ** 30) ? { from: first + from, fromEnd: 0, to: first + to, toEnd: 0, gap } : [],
    ),
  );
}
