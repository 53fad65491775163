import { systemReason } from "#formats/file-error";
import type { KafkaSettings } from "#messaging/settings";
import { InputError } from "#model/input-error";
import { parse } from "#model/parse";
import { DEFAULT_TIMEOUT_SECONDS } from "#store/store";
import { readFileSync } from "node:fs";
import { z } from "zod";
import type { Environment } from "./settings.js";

const number = (least: number, most: number): z.ZodType<number, string> =>
  z
    .string()
    .regex(/^\d+(\.\d+)?$/, "expected a number")
    .transform(Number)
    .pipe(z.number().min(least).max(most));
const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));
// A message never repeats these values, which are secrets.
const token = z.string().regex(/^[!-~]+$/, "must be printable ASCII without spaces, to fit into a header");
const databaseUrl = z.string().regex(/^postgres(ql)?:\/\//, "expected postgresql://user:password@host:5432/database");
const origin = z
  .url({ protocol: /^https?$/, error: "expected an origin such as https://mes.example.com" })
  .transform((url) => new URL(url).origin);

const schema = z.object({
  SHOPTWIN_TOKEN: token.optional(),
  SHOPTWIN_READ_TOKEN: token.optional(),
  SHOPTWIN_FLOOR_TOKEN: token.optional(),
  SHOPTWIN_ORIGINS: list.pipe(z.array(origin)).default([]),
  SHOPTWIN_RATE_LIMIT: number(1, 1e9).default(2000),
  SHOPTWIN_REPLAN_TIMEOUT: number(1, 86_400).default(30),
  SHOPTWIN_LOG_LEVEL: z.enum(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).default("info"),
  DATABASE_URL: databaseUrl.optional(),
  SHOPTWIN_DATABASE_TIMEOUT: number(1, 3600).default(DEFAULT_TIMEOUT_SECONDS),
  KAFKA_BROKERS: list.pipe(z.array(z.string().regex(/^[^/:]+:\d+$/, "expected host:port")).min(1)).optional(),
  KAFKA_TOPIC_PREFIX: z
    .string()
    .regex(/^[\w.-]{1,200}$/, "may hold only letters, digits, dots, hyphens and underscores")
    .default("shoptwin"),
  KAFKA_SESSION_TIMEOUT: number(1, 1800).default(10),
  KAFKA_TLS: z.enum(["true", "false"]).optional(),
  KAFKA_TLS_CA: z.string().optional(),
  KAFKA_TLS_CERT: z.string().optional(),
  KAFKA_TLS_KEY: z.string().optional(),
  KAFKA_SASL_MECHANISM: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["plain", "scram-sha-256", "scram-sha-512"]))
    .optional(),
  KAFKA_SASL_USERNAME: z.string().optional(),
  KAFKA_SASL_PASSWORD: z.string().optional(),
});
type Variables = z.output<typeof schema>;

/** An empty variable counts as not set, as in compose files. A wrong one is an InputError that names it. */
export function readEnvironment(given: NodeJS.ProcessEnv = process.env): Environment {
  const variables = parse(schema, Object.fromEntries(Object.entries(given).filter(([, value]) => value !== "")));
  if (variables.SHOPTWIN_READ_TOKEN && variables.SHOPTWIN_READ_TOKEN === variables.SHOPTWIN_TOKEN)
    throw new InputError(["SHOPTWIN_READ_TOKEN"], "must differ from SHOPTWIN_TOKEN, or every reader could write");
  const { SHOPTWIN_FLOOR_TOKEN: floorToken } = variables;
  for (const other of ["SHOPTWIN_TOKEN", "SHOPTWIN_READ_TOKEN"] as const)
    if (floorToken && floorToken === variables[other])
      throw new InputError(["SHOPTWIN_FLOOR_TOKEN"], `must differ from ${other}, which has other rights`);
  return {
    token: variables.SHOPTWIN_TOKEN,
    readToken: variables.SHOPTWIN_READ_TOKEN,
    floorToken,
    origins: variables.SHOPTWIN_ORIGINS,
    requestsPerSecond: variables.SHOPTWIN_RATE_LIMIT,
    replanTimeout: variables.SHOPTWIN_REPLAN_TIMEOUT,
    logLevel: variables.SHOPTWIN_LOG_LEVEL,
    databaseUrl: variables.DATABASE_URL,
    databaseTimeout: variables.SHOPTWIN_DATABASE_TIMEOUT,
    kafka: variables.KAFKA_BROKERS && {
      brokers: variables.KAFKA_BROKERS,
      prefix: variables.KAFKA_TOPIC_PREFIX.replace(/\.$/, ""),
      sessionSeconds: variables.KAFKA_SESSION_TIMEOUT,
      tls: tlsOf(variables),
      sasl: saslOf(variables),
    },
  };
}

function tlsOf(variables: Variables): KafkaSettings["tls"] {
  const [ca, cert, key] = (["KAFKA_TLS_CA", "KAFKA_TLS_CERT", "KAFKA_TLS_KEY"] as const).map((name) => {
    const file = variables[name];
    if (file && variables.KAFKA_TLS === "false") throw new InputError([name], "is set, but KAFKA_TLS is false");
    try {
      return file && readFileSync(file, "utf8");
    } catch (error) {
      throw new InputError([name], `${file}: ${systemReason(error)}`);
    }
  });
  if (!cert !== !key) throw new InputError([cert ? "KAFKA_TLS_KEY" : "KAFKA_TLS_CERT"], "is missing");
  return variables.KAFKA_TLS === "true" || ca || cert ? { ca, cert, key } : undefined;
}

function saslOf(variables: Variables): KafkaSettings["sasl"] {
  const { KAFKA_SASL_MECHANISM: mechanism, KAFKA_SASL_USERNAME: username, KAFKA_SASL_PASSWORD: password } = variables;
  if (!mechanism && !username && !password) return undefined;
  if (!mechanism) throw new InputError(["KAFKA_SASL_MECHANISM"], "is missing");
  if (!username) throw new InputError(["KAFKA_SASL_USERNAME"], "is missing");
  if (!password) throw new InputError(["KAFKA_SASL_PASSWORD"], "is missing");
  return { mechanism, username, password };
}
