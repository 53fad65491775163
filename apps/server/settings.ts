import type { KafkaSettings } from "#messaging/settings";
import type { Method } from "#model/plan";
import type { Mode } from "#twin/state";

/** What the command line sets. */
export interface Options {
  host: string;
  port: number;
  /** The folder of the embedded database. */
  data: string;
  /** Serve an address that others can reach, although no token is set. */
  allowAnonymous?: boolean;
  /** Create the scenario's plant although one with its id has been retired. */
  revise?: boolean;
  anew?: boolean;
  /** For the plants that this server creates. */
  mode?: Mode;
  speed?: number;
  method?: Method;
}

/** What environment variables set. */
export interface Environment {
  token?: string;
  readToken?: string;
  floorToken?: string;
  /** The origins of other pages that may use the API, and the names under which a tokenless twin is reached. */
  origins: string[];
  /** For each client address. */
  requestsPerSecond: number;
  /** A replan that overruns by this many seconds counts as hung. */
  replanTimeout: number;
  logLevel: string;
  databaseUrl?: string;
  /** Seconds that PostgreSQL may take over a statement, and that it waits for a server that hangs. */
  databaseTimeout: number;
  kafka?: KafkaSettings;
}

export type Settings = Options & Environment;

// Injection tokens.
export const SETTINGS = Symbol("settings");
export const LOG = Symbol("log");

/** A plant year in half a real minute. */
export const MAX_SPEED = 1e6;
