// How the time to read a plant grows with its rows, how soon a hopeless file is refused, and how soon `check` answers.
import { csvText } from "#formats/csv";
import { FileError } from "#formats/file-error";
import { scenarioDocument } from "#formats/intake";
import type { Source } from "#formats/source";
import { workbookBytes, type SheetToWrite } from "#formats/write-workbook";
import { buildShop } from "#model/shop";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const SIZES = [1000, 10_000, 100_000];
const STEPS = 5;
const MACHINES = 50;

type Tables = (SheetToWrite & { rows: (string | number)[][] })[];

/** Half of the rows are routings, and half are orders. */
function tablesOf(rows: number): Tables {
  const list = (length: number, row: (at: number) => (string | number)[]): (string | number)[][] =>
    Array.from({ length }, (_, at) => row(at));
  const products = rows / 2 / STEPS;
  return [
    { name: "machines", header: ["machine", "workshop"], rows: list(MACHINES, (at) => [`M${at}`, `W${at % 10}`]) },
    {
      name: "routings",
      header: ["product", "step", "machine", "time_per_unit", "setup"],
      rows: list(rows / 2, (at) => [`P${Math.floor(at / STEPS)}`, `S${at % STEPS}`, `M${at % MACHINES}`, 1.5, 10]),
    },
    {
      name: "orders",
      header: ["order", "product", "quantity", "due"],
      rows: list(rows / 2, (at) => [`A${at}`, `P${at % products}`, 10, `${1 + (at % 28)}.03.2027`]),
    },
  ];
}

/** The best of several tries, in seconds by the wall and of the processor. A busy machine stretches only the first. */
async function timed(work: () => unknown, tries = 3): Promise<{ wall: number; cpu: number }> {
  const best = { wall: Infinity, cpu: Infinity };
  for (let left = tries; left > 0; left--) {
    const [began, used] = [performance.now(), process.cpuUsage()];
    await work();
    const { user, system } = process.cpuUsage(used);
    best.wall = Math.min(best.wall, Math.round(performance.now() - began) / 1000);
    best.cpu = Math.min(best.cpu, Math.round((user + system) / 1000) / 1000);
  }
  return best;
}

const read = async (given: Source | Source[]): Promise<unknown> =>
  buildShop((await scenarioDocument(given, "plant", {})).data);

const growth: Record<string, object> = {};
for (const size of SIZES) {
  const tables = tablesOf(size);
  const files = tables.map(({ name, header, rows }) => ({
    name: `${name}.csv`,
    bytes: Buffer.from(csvText([header, ...rows])),
  }));
  const workbook = { name: "plant.xlsx", bytes: await workbookBytes(tables) };
  growth[`CSV, ${size} rows`] = await timed(() => read(files));
  growth[`workbook, ${size} rows`] = await timed(() => read(workbook));
}
console.table(growth);

const refusals: Record<string, object> = {};
const hopeless = {
  "deep.json": "[",
  "deep.yaml": "[",
  "long.yaml": "a: 1\n",
  "orders.csv": "a,b\n",
  "machines.csv": ",",
};
for (const [name, text] of Object.entries(hopeless)) {
  const source = { name, bytes: Buffer.from(text.repeat(3e6)) };
  refusals[`${name}, ${source.bytes.length / 1e6} MB`] = await timed(async () => {
    const outcome = await read(name.endsWith(".csv") ? [source] : source).catch((error: unknown) => error);
    if (!(outcome instanceof FileError)) throw new Error(`${name} was not refused`);
  });
}
console.table(refusals);

const inProject = (path: string): string => fileURLToPath(new URL(path, import.meta.resolve("shoptwin/package.json")));
const checks: Record<string, object> = {};
for (const file of [
  "test/fixtures/cases/lags.json",
  "examples/gearbox-works.yaml",
  "examples/pump-shop",
  "test/fixtures/tables/workbooks/libreoffice.xlsx",
]) {
  const args = [inProject("dist/apps/cli/main.js"), "check", inProject(file)];
  checks[`check ${file}`] = await timed(() => execFileSync(process.execPath, args, { stdio: "ignore" }), 7);
}
console.table(checks, ["wall"]);
