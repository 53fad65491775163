import { destination, pino, stdTimeFunctions, type Logger } from "pino";

/** One JSON object a line, on standard error. */
export function createLog(level: string): Logger {
  const formatters = { level: (name: string) => ({ level: name }) };
  return pino({ level, base: undefined, timestamp: stdTimeFunctions.isoTime, formatters }, destination(2));
}
