import type { Mode } from "#twin/state";

export interface Settings {
  host: string;
  port: number;
  /** The folder of the embedded database. */
  data: string;
  /** For the plants that this server creates. */
  mode?: Mode;
  speed?: number;
}

// Injection tokens.
export const SETTINGS = Symbol("settings");
export const LOG = Symbol("log");

/** A plant year in half a real minute. */
export const MAX_SPEED = 1e6;
