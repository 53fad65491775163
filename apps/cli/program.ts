import { Argument, Option, type Command } from "commander";
import {
  amount,
  formulationOption,
  methodOption,
  numberBetween,
  policyOption,
  seed,
  withFloor,
  withScenario,
  withPlanning,
  withResult,
} from "./options.js";

/** Each command's code, and so its libraries, are loaded only when it runs. */
function runs(
  load: () => Promise<{ run: (...args: never[]) => Promise<void> | void }>,
): (...args: unknown[]) => Promise<void> {
  return async (...args) => (await load()).run(...(args as never[]));
}

export function addCommands(program: Command): void {
  const add = (usage: string, summary: string, ...examples: string[]): Command =>
    program
      .command(usage)
      .description(summary)
      .addHelpText("after", `\nExample:\n${examples.map((line) => `  shoptwin ${line}`).join("\n")}`);

  add("init", "write an example plant to start from", "init plant.xlsx", "init tables --time-zone America/Chicago")
    .argument("[target]", "a workbook that ends in .xlsx, or a folder for CSV files", "plant.xlsx")
    .option("--time-zone <zone>", "the plant's zone (default: this computer's)")
    .action(runs(() => import("./commands/init.js")));

  withScenario(
    add(
      "serve [scenario]",
      "run the twin with its live page; without a scenario, the demo",
      "serve plant.yaml --speed 600",
    ),
  )
    .option("--port <port>", "0 takes any free port", numberBetween(0, 65535, true), 3000)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--allow-anonymous", "serve an address other than loopback without SHOPTWIN_TOKEN")
    .option("--revise", "apply the changes in the scenario to the stored plant, orders included")
    .option("--anew", "create the plant again although it has been retired")
    .option("--data <folder>", "where the event log is kept", ".shoptwin")
    .option(
      "--speed <n>",
      "plant seconds per real second; 0 starts paused (default: 60, or as it was)",
      numberBetween(0, 1e6),
    )
    .addOption(new Option("--mode <mode>", "simulate the floor, or follow a real one").choices(["simulate", "shadow"]))
    .addOption(methodOption("how replans are made (default: auto, or as it was)"))
    .action(runs(() => import("./commands/serve.js")));

  add("worker", "do the runs of the servers' what-ifs; needs KAFKA_BROKERS", "worker --threads 4")
    .option("--threads <n>", "runs at a time (default: one for each core)", numberBetween(1, 256, true))
    .action(runs(() => import("./commands/worker.js")));

  withResult(
    withPlanning(
      withFloor(
        withScenario(
          add(
            "plan <scenario>",
            "plan all orders of a scenario",
            "plan plant.yaml --time 10 --out plan.json",
            "plan plant.xlsx --xlsx plan.xlsx --gantt plan.svg",
          ),
        ),
      ),
      10,
    ),
  )
    .addOption(formulationOption())
    .action(runs(() => import("./commands/plan.js")));

  withResult(
    withScenario(
      add("check <scenario> [plan]", "check a scenario, or a plan against its scenario", "check plant.yaml plan.json"),
    ),
  ).action(runs(() => import("./commands/check.js")));

  withResult(
    withFloor(
      withScenario(
        add(
          "dispatch <scenario> <plan>",
          "list what each machine does in a plan, in local time",
          "dispatch plant.xlsx plan.json --machine Mill",
        ),
      ),
    ),
  )
    .option("--machine <id>", "only this machine or workshop")
    .action(runs(() => import("./commands/dispatch.js")));

  withResult(
    withFloor(
      withScenario(
        add(
          "simulate <scenario>",
          "run the floor until every order is complete",
          "simulate plant.yaml --policy edd --until 2027-04-01",
        ),
      ),
    ),
  )
    .addOption(policyOption().default("rolling"))
    .addOption(methodOption("how replans are made").default("auto"))
    .option("--effort <n>", "work for each replan; 1000 is about a second (default: 500)", amount)
    .option("--seed <n>", "replaces the scenario's simulation.seed", seed)
    .option("--until <time>", "no order arrives after this time")
    .option("--plans <file>", "write one line of JSON for each replan")
    .option("--kpis <file>", "write the KPIs as CSV")
    .option("--bookings <file>", "write what the floor would have booked, as CSV")
    .action(runs(() => import("./commands/simulate.js")));

  withResult(
    withScenario(
      add(
        "whatif <scenario> <changes>",
        "compare a scenario with a changed one, on the same luck",
        "whatif plant.yaml changes.yaml --runs 30 --policy edd",
      ),
    ),
  )
    .option("--runs <n>", "runs of each side", numberBetween(1, 1000, true), 30)
    .addOption(policyOption().default("rolling"))
    .addOption(methodOption("how replans are made").default("auto"))
    .option("--effort <n>", "work for each replan (default: 20)", numberBetween(0, 100_000))
    .option("--workers <n>", "threads (default: the cores, at most 8)", numberBetween(1, 64, true))
    .option("--seed <n>", "replaces the scenario's simulation.seed", seed)
    .action(runs(() => import("./commands/whatif.js")));

  withResult(
    withScenario(
      add(
        "remedies <scenario> [order]",
        "find what would get a late order, or all, out on time",
        "remedies plant.xlsx SO-1017 --plan plan.json",
      ),
    ),
  )
    .addOption(new Option("--plan <file>", "the plan to start from (default: one is made)").conflicts("effort"))
    .option("--effort <n>", "work for making that plan; 1000 is about a second (default: 1000)", amount)
    .action(runs(() => import("./commands/remedies.js")));

  withResult(
    add(
      "replay",
      "show a stored plant as it was at some time",
      "replay --data .shoptwin --plant gearbox-works --at 2027-03-16T10:00",
    ),
  )
    .option("--data <folder>", "where the event log is kept", ".shoptwin")
    .requiredOption("--plant <id>", "the plant's id")
    .option("--at <time>", "default: the end of its log")
    .action(runs(() => import("./commands/replay.js")));

  withResult(
    withPlanning(
      withScenario(
        add(
          "tradeoff <scenario>",
          "find the efficient points between two terms",
          "tradeoff plant.yaml makespan setupCost --svg front.svg",
        ),
      ),
      60,
    ),
  )
    .addArgument(new Argument("<first>", "a term of the objective"))
    .addArgument(new Argument("<second>", "another term"))
    .option("--points <n>", "how many points to look for", numberBetween(2, 100, true), 8)
    .option("--svg <file>", "draw the points (default: beside --out)")
    .action(runs(() => import("./commands/tradeoff.js")));

  withResult(
    add(
      "overlap",
      "size the transfers between two operations",
      "overlap --first 100 --second 300 --quantity 1000 --transit 15 --transfers 4",
      "overlap --first 16 --second 48 --transit 2 --sizes 1,3,4",
    ),
  )
    .requiredOption("--first <time>", "run time of the first operation", amount)
    .requiredOption("--second <time>", "run time of the second operation", amount)
    .option("--quantity <units>", "units passed on (default: the sum of --sizes)", amount)
    .option("--transit <time>", "time that a transfer takes", amount, 0)
    .addOption(
      new Option("--transfers <n>", "find the best sizes for this many transfers").argParser(amount).conflicts("sizes"),
    )
    .option("--sizes <list>", "rate these sizes, separated by commas", (text) => text.split(",").map(amount))
    .option("--whole", "transfers are whole numbers of units")
    .action(runs(() => import("./commands/overlap.js")));

  withScenario(
    add(
      "export-model [scenario]",
      "write the MILP of a scenario, or of a stored plant's next replan, for another solver",
      "export-model plant.yaml --out plant.lp",
      "export-model --data .shoptwin --plant gearbox-works --out replan.mps",
    ),
  )
    .requiredOption("--out <file>", "ending in .lp or .mps")
    .addOption(formulationOption())
    .option("--plant <id>", "a stored plant, in place of a scenario")
    .option("--data <folder>", "where its event log is kept (default: .shoptwin)")
    .option("--at <time>", "the time of the replan (default: the end of the log)")
    .option("--json", "write the model's size to standard output")
    .action(runs(() => import("./commands/export-model.js")));

  withResult(
    withScenario(
      add(
        "import <tables>",
        "turn a workbook, a folder of CSV files or a list of operations into a scenario",
        "import plant.xlsx --time-zone Europe/Berlin --out plant.json",
        'import export/ --column orders.due="Ship by" --date-order mdy --out plant.json',
        "import operations.csv --mapping headers.yaml --origin now --out plant.json",
      ),
    ),
  ).action(runs(() => import("./commands/convert.js")));

  withResult(
    withScenario(
      add(
        "learn <bookings> [scenario]",
        "make a scenario of a floor's bookings, or correct one by them",
        "learn bookings.csv --time-zone Europe/Berlin --out plant.json",
        "learn bookings.xlsx plant.yaml --figures figures.csv --out corrected.json",
      ),
    ),
  )
    .option("--until <time>", "use only what had been booked by then")
    .option("--figures <file>", "write each figure with the bookings that it rests on, as CSV")
    .action(runs(() => import("./commands/learn.js")));

  withResult(
    withScenario(
      add(
        "backtest <bookings> [scenario]",
        "see how well the past of a floor's bookings would have forecast their future",
        "backtest bookings.csv --until 2027-04-01",
      ),
    ),
  )
    .option("--until <time>", "the time of the first forecast (default: the middle of the log)")
    .option("--every <days>", "the days from one forecast to the next", numberBetween(1, 365, true), 7)
    .action(runs(() => import("./commands/backtest.js")));

  withResult(
    withScenario(
      add(
        "convert <file>",
        "turn a classic benchmark file, or YAML, into a JSON scenario",
        "convert ft06.txt --from jsp --out ft06.json",
      ),
    ),
  ).action(runs(() => import("./commands/convert.js")));
}
