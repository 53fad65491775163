import { ALWAYS } from "#model/calendar";
import { InputError } from "#model/input-error";
import { runTime } from "#model/product";
import { TERMS, type Term } from "#model/scenario";
import { holdsOne } from "../../capacity/kinds.js";
import type { Network } from "../../schedule/network.js";
import type { Task } from "../../schedule/task.js";

/** Finishing sooner never raises these, and the sequence has no other bearing on them. */
const REGULAR: readonly Term[] = ["makespan", "flowTime", "tardiness", "maxTardiness", "productionCost"];
const TITLES = { periods: "periods (Bowman)", positions: "positions (Wagner)" };

/** Refuses a problem that its formulation cannot state, with all that stands in the way. Precedences state any. */
export function requireStatable(network: Network): void {
  const { formulation = "precedence" } = network.problem;
  if (formulation === "precedence") return;
  const found = [...new Map(obstaclesIn(network).toReversed())].toReversed();
  if (found.length === 0) return;
  const listed = found.map(([rule, place]) => (place ? `${rule} (${place})` : rule)).join(", ");
  throw new InputError(
    [],
    `the formulation by ${TITLES[formulation]} is for classic job shops, and cannot state ${listed}; the one by precedence can`,
  );
}

/** Each rule that is used, with a place where it is. */
function obstaclesIn({ problem, tasks }: Network): [rule: string, place: string][] {
  const { objective, limits, transport } = problem.shop.scenario;
  const terms = TERMS.filter((term) => !REGULAR.includes(term) && (objective[term] || limits?.[term] !== undefined));
  const rules = [
    ...tasks.flatMap((task) => rulesOf(task)),
    ...problem.shop.machines.map(
      ({ id, minBusy, maxBusy }) => (minBusy > 0 || maxBusy < Infinity) && ["busy limits", id],
    ),
    (transport.defaultTime > 0 || transport.routes?.length) && ["transport", ""],
    problem.shop.overtime.offers.all.length > 0 && ["overtime", ""],
    ...terms.map((term) => [`the term ${term}`, ""]),
  ];
  return rules.flatMap((own) => (own ? [[own[0], own[1]] as [string, string]] : []));
}

function rulesOf({ job, step, maxLots, inputs, choices, work }: Task): (string[] | false)[] {
  const place = `step ${step.id} of ${job.order.id}`;
  return [
    maxLots > 1 && ["split lots", place],
    inputs.some(({ input }) => input.transferLots > 1) && ["open production", place],
    inputs.some(({ input }) => input.buffer < Infinity) && ["buffers", place],
    job.lags.length > 0 && ["lags", job.order.id],
    job.routings.length > 1 && ["alternative routings", job.order.id],
    job.order.after !== undefined && ["orders that wait for others", job.order.id],
    work.hasBegun && ["work in progress", place],
    ...choices.flatMap(({ option: { machine, mode, setupTimes }, most }) => [
      !holdsOne(machine) && [`${machine.kind} machines`, machine.id],
      machine.calendar !== ALWAYS && ["shift calendars", machine.id],
      machine.blocked.length > 0 && ["blocked intervals", machine.id],
      setupTimes.some((time) => time > 0) && ["setups", place],
      mode.setupNeeds.length + mode.runNeeds.length > 0 && ["crews and tools", place],
      mode.uses.length > 0 && ["materials", place],
      mode.maxTime > runTime(mode, most) && ["maxTime", place],
    ]),
  ];
}
