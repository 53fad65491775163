import { systemReason } from "#formats/file-error";
import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import type pg from "pg";
import { StoreError } from "./errors.js";

/** The parameters that node-postgres ignores, or reads otherwise than Prisma and libpq do. */
const OWN =
  /^(schema|connection_limit|connect_timeout|ssl(mode|accept|cert|key|rootcert|identity|password|negotiation))=/;
const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"];
/** PostgreSQL cuts longer names short without a word. */
const NAME_BYTES = 63;

export interface DatabaseUrl {
  config: pg.PoolConfig;
  /** Whether to go on without TLS if the server will not have it. */
  isTlsOptional: boolean;
  schema?: string;
}

export function readDatabaseUrl(url: string, env: NodeJS.ProcessEnv = process.env): DatabaseUrl {
  const [, address, query = ""] = /^([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
  const given = new URLSearchParams(query);
  const others = query.split("&").filter((pair) => pair && !OWN.test(pair));
  const schema = given.get("schema") || undefined;
  if (Buffer.byteLength(schema ?? "") > NAME_BYTES) refuse("schema", `may have at most ${NAME_BYTES} bytes`);
  // Prisma puts the name into its statements as it is.
  if (schema?.includes('"')) refuse("schema", "must not hold a double quote");
  const isDirect = (given.get("sslnegotiation") || env.PGSSLNEGOTIATION) === "direct";
  // node-postgres's own switch stands for a mode.
  const switched = { true: "verify-full", 1: "verify-full", 0: "disable", false: "disable", "no-verify": "no-verify" };
  const hasFiles = ["sslcert", "sslkey", "sslrootcert", "sslidentity"].some((name) => given.get(name));
  const mode =
    given.get("sslmode") ||
    (switched as Record<string, string>)[given.get("ssl") ?? ""] ||
    env.PGSSLMODE ||
    (hasFiles || isDirect || given.get("sslaccept") === "strict" ? "verify-full" : "prefer");
  if (!MODES.includes(mode)) refuse("sslmode", `expected one of ${MODES.join(", ")}, found "${mode}"`);
  return {
    schema,
    isTlsOptional: mode === "allow" || mode === "prefer",
    config: {
      connectionString: `${address}?${others.filter((pair) => !pair.startsWith("ssl=")).join("&")}`,
      ssl: mode !== "disable" && tlsOf(mode, given),
      ...(isDirect && { sslnegotiation: "direct" }),
      max: wholeNumber(given, "connection_limit") || 10,
      connectionTimeoutMillis: 1000 * (wholeNumber(given, "connect_timeout") || 5),
    },
  };
}

function tlsOf(mode: string, given: URLSearchParams): ConnectionOptions {
  const [cert, key, root, pfx] = ["sslcert", "sslkey", "sslrootcert", "sslidentity"].map((name) => {
    const file = given.get(name);
    try {
      return file ? readFileSync(file) : undefined;
    } catch (error) {
      return refuse(name, `${file}: ${systemReason(error)}`);
    }
  });
  // To libpq `sslcert` is the client's certificate, which comes with a key. To Prisma it is the server's authority.
  const ca = root ?? (key ? undefined : cert);
  const accept = given.get("sslaccept");
  if (accept && accept !== "strict" && accept !== "accept_invalid_certs")
    refuse("sslaccept", `expected strict or accept_invalid_certs, found "${accept}"`);
  if (mode === "verify-ca" && !ca) refuse("sslmode", "verify-ca needs the authority's file in sslrootcert");
  const checksName = mode === "verify-full" || accept === "strict";
  const checksIssuer = checksName || mode === "verify-ca" || (ca !== undefined && mode !== "no-verify" && !accept);
  return {
    ca,
    pfx,
    passphrase: given.get("sslpassword") ?? undefined,
    ...(key && { cert, key }),
    rejectUnauthorized: checksIssuer,
    ...(!checksName && { checkServerIdentity: () => undefined }),
  };
}

function wholeNumber(given: URLSearchParams, name: string): number {
  const text = given.get(name) || "0";
  return /^\d{1,6}$/.test(text) ? Number(text) : refuse(name, `expected a whole number, found "${text}"`);
}

function refuse(parameter: string, reason: string): never {
  throw new StoreError(`DATABASE_URL: ${parameter}: ${reason}`);
}
