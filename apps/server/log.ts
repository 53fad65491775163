import { fstatSync } from "node:fs";
import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from "pino";

/** One JSON object a line, on standard error. */
export function createLog(level: string): Logger {
  const formatters = { level: (name: string) => ({ level: name }) };
  return pino({ level, base: undefined, timestamp: stdTimeFunctions.isoTime, formatters }, standardError());
}

/** pino's own stream does not wait for a pipe's slow reader. But on a full disk it throws, and then retries for ever. */
function standardError(): DestinationStream {
  const target = fstatSync(2);
  return target.isFIFO() || target.isSocket() ? destination(2) : process.stderr.on("error", () => undefined);
}
