#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { createRequire } from "node:module";
import { EXIT, exitCodeOf } from "./exit.js";
import { requireInputsKept } from "./overwriting.js";
import { locator } from "./places.js";
import { addCommands } from "./program.js";

const { version, description } = createRequire(import.meta.url)("shoptwin/package.json") as Record<string, string>;

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

const program = new Command("shoptwin")
  .description(description)
  .version(version)
  .exitOverride()
  .hook("preAction", (_, command) => requireInputsKept(command))
  .showHelpAfterError("(--help shows the usage)");
addCommands(program);
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.invalid;
  else {
    process.exitCode = exitCodeOf(error);
    const { message, stack } = locator.error(error as Error);
    console.error(
      process.exitCode === EXIT.crashed
        ? `shoptwin failed; this is a fault of its own.\n${stack}`
        : `error: ${message}`,
    );
  }
}
