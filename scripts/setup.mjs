// Installs and builds whatever is missing or out of date. It needs nothing but Node.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync, chmodSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function newest(path) {
  if (!existsSync(path) || path.endsWith(".test.ts") || path.endsWith(".venv")) return 0;
  const stat = statSync(path);
  return stat.isDirectory() ? Math.max(0, ...readdirSync(path).map((name) => newest(join(path, name)))) : stat.mtimeMs;
}

function run(command, args, options = {}) {
  // Tools report to standard error, so that a command's own result can be piped.
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs `make` unless its stamp is newer than all of its sources. */
function step(title, stamp, sources, make) {
  if (existsSync(stamp) && sources.every((source) => newest(source) <= statSync(stamp).mtimeMs)) return;
  console.error(`${title} ...`);
  make();
  mkdirSync(dirname(stamp), { recursive: true });
  if (stamp.endsWith(".stamp")) writeFileSync(stamp, "");
}

const tool = (script, args, env) =>
  run(process.execPath, [`node_modules/${script}`, ...args], { env: { ...process.env, ...env } });

// `npm install` runs this as "postprepare", in a clone and for a git URL. As "prepare", it would make npm warn those who
// install the tarball. The packages have just been installed then, and npm may write the lock file after them.
const locks = process.env.npm_lifecycle_event === "postprepare" ? [] : ["package-lock.json"];
step("Installing packages", "node_modules/.package-lock.json", locks, () =>
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"], {
    shell: process.platform === "win32",
  }),
);
step(
  "Generating the database clients",
  "libs/store/generated/.stamp",
  ["prisma/schema.prisma", "package-lock.json"],
  () => {
    // The models are written once. A Prisma client speaks one dialect, so PostgreSQL's schema is derived.
    const derived = "libs/store/generated/postgresql.prisma";
    rmSync(dirname(derived), { recursive: true, force: true });
    mkdirSync(dirname(derived));
    const schema = readFileSync("prisma/schema.prisma", "utf8");
    writeFileSync(derived, schema.replace("../libs/store/generated/", "./").replaceAll("sqlite", "postgresql"));
    for (const file of ["prisma/schema.prisma", derived]) {
      // Generating needs no schema engine, and naming any executable as one stops Prisma from downloading it.
      tool("prisma/build/index.js", ["generate", "--no-hints", "--schema", file], {
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
        CHECKPOINT_DISABLE: "1",
      });
    }
  },
);
step("Compiling", "dist/.stamp", ["libs", "apps/cli", "apps/server", "bench", "tsconfig.json"], () => {
  tool("typescript/bin/tsc", []);
  chmodSync("dist/apps/cli/main.js", 0o755);
});
step("Building the web page", "dist/web/.stamp", ["apps/web"], () =>
  tool("vite/bin/vite.js", ["build", "apps/web", "--logLevel", "warn"]),
);
