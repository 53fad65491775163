import { execFileSync } from "node:child_process";
import { setFlagsFromString } from "node:v8";

const known = execFileSync(process.execPath, ["--v8-options"], { encoding: "utf8" });

/**
 * Test files and the servers that they start live for seconds, and spent a fifth of their time on optimising code that
 * hardly ran again. With these flags V8 takes on only the hot code. Each is left out where this V8 lacks it.
 */
export const COMPILE_LESS = [
  "--interrupt-budget=1000000",
  "--wasm-tiering-budget=2000000000",
  "--no-turbo-inline-array-builtins",
].filter((flag) => known.includes(`  ${flag.replace("--no-", "--").split("=")[0]} (`));

for (const flag of COMPILE_LESS) setFlagsFromString(flag);
