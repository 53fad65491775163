import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { Daemon, freePorts } from "./daemon.js";

const DEBIAN = "/usr/lib/postgresql";

export interface Postgres {
  /** The URL of a new, empty database. */
  newDatabase(options?: string): Promise<string>;
  /** From now on the server offers TLS. Gives its self-signed certificate, which is for "localhost". */
  offerTls(): Promise<string>;
  /** Runs a plain dump's statements in a database. */
  restore(url: string, dump: string): void;
  /** Without a checkpoint, so that the next start has to recover. */
  crash(): Promise<void>;
  start(): Promise<void>;
  remove(): Promise<void>;
}

/** Runs Debian's PostgreSQL, or the one in POSTGRES_BIN, on a free loopback port and in a folder of its own. */
export async function startPostgres(): Promise<Postgres> {
  const installed = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
  const bin = process.env.POSTGRES_BIN ?? installed.findLast((folder) => existsSync(join(folder, "postgres")));
  if (!bin) throw new Error("PostgreSQL is missing: run `apt-get install postgresql`, or set POSTGRES_BIN");
  const folder = mkdtempSync(join(tmpdir(), "shoptwin-postgres-"));
  // PostgreSQL refuses to run as root.
  const idOf = (flag: string): number => Number(execFileSync("id", [flag, "postgres"]));
  const user = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder };
  execFileSync(
    join(bin, "initdb"),
    ["-D", folder, "-U", "shoptwin", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"],
    options,
  );
  const [port] = await freePorts(1);
  const urlOf = (name: string): string => `postgresql://shoptwin@127.0.0.1:${port}/${name}`;
  const run = (sql: string): Promise<unknown> => query(urlOf("postgres"), sql);
  const command = [join(bin, "postgres"), "-D", folder, "-h", "127.0.0.1", "-p", String(port), "-k", ""];
  const daemon = new Daemon(command, () => run("SELECT 1"), options);
  await daemon.start();
  let databases = 0;
  return {
    async newDatabase(more = "") {
      const name = `twin_${++databases}`;
      await run(`CREATE DATABASE ${name} ${more}`);
      return urlOf(name);
    },
    async offerTls() {
      const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout server.key -out server.crt";
      execFileSync("openssl", request.split(" "), { ...options, stdio: "ignore" });
      await run("ALTER SYSTEM SET ssl = on");
      await daemon.stop("SIGINT");
      await daemon.start();
      return join(folder, "server.crt");
    },
    restore: (url, dump) => void execFileSync(join(bin, "psql"), ["-X", "-v", "ON_ERROR_STOP=1", "-f", dump, url]),
    crash: () => daemon.stop("SIGQUIT"),
    start: () => daemon.start(),
    async remove() {
      await daemon.stop("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Runs statements over a connection of their own. Gives the rows if there is only one statement. */
export async function query(url: string, sql: string): Promise<Record<string, unknown>[]> {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

/** Locks the log's table as a long ALTER TABLE or VACUUM FULL would, until the returned function is called. */
export async function lockLog(url: string, mode = "ACCESS EXCLUSIVE"): Promise<() => Promise<void>> {
  const client = new pg.Client(url).on("error", () => undefined);
  await client.connect();
  await client.query(`BEGIN; LOCK TABLE "Entry" IN ${mode} MODE`);
  return () => client.end();
}
