import { Command, Option } from "commander";
import { cpus, totalmem } from "node:os";
import { classic } from "./suites/classic.js";
import { bookings, learning } from "./suites/learning.js";
import { leftAlone, newOrders, quotes } from "./suites/live.js";
import { living } from "./suites/living.js";
import { overtime } from "./suites/overtime.js";
import { large, shops, stream } from "./suites/shops.js";
import { bounds, formulations, methods, rollingMilp } from "./suites/methods.js";
import { faults, rich } from "./suites/rich.js";
import { adoptions, remedies } from "./suites/remedies.js";
import { simulation } from "./suites/simulation.js";
import { breakdowns, policies, whatIfs } from "./suites/what-if.js";

const SUITES: Record<string, (data: string) => Promise<void>> = {
  jsp: (data) => classic(data, "jsp"),
  fjsp: (data) => classic(data, "fjsp"),
  rich: (data) => rich(data, false),
  projects: (data) => rich(data, true),
  faults,
  shops,
  large,
  stream,
  methods,
  "left-alone": leftAlone,
  "rolling-milp": rollingMilp,
  bounds,
  formulations,
  "new-orders": newOrders,
  living,
  overtime,
  simulation,
  "what-ifs": whatIfs,
  breakdowns,
  remedies,
  adoptions,
  quotes,
  policies,
  bookings,
  learning,
};

const { data, only } = new Command("npm run bench --")
  .description("Measures planning and simulation, and prints Markdown tables. Run it on an otherwise idle machine.")
  .requiredOption("--data <folder>", "holds benchmarks/, shops/, faults/ and cases/")
  .addOption(new Option("--only <suites...>", "run only these").choices(Object.keys(SUITES)))
  .parse()
  .opts<{ data: string; only?: string[] }>();

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`,
);
for (const name of only ?? Object.keys(SUITES)) await SUITES[name](data);
