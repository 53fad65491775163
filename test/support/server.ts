import { io } from "socket.io-client";
import { eventually, start } from "./cli.js";

export type Json = ReturnType<typeof JSON.parse>;

/** Runs `shoptwin serve` on a free loopback port. */
export async function serve(args: string[], env: NodeJS.ProcessEnv = {}, place?: Parameters<typeof start>[2]) {
  // A developer's own database, broker or token must not leak into a test.
  const unset = {
    DATABASE_URL: "",
    KAFKA_BROKERS: "",
    SHOPTWIN_TOKEN: "",
    SHOPTWIN_READ_TOKEN: "",
    SHOPTWIN_FLOOR_TOKEN: "",
  };
  const { child, output, finished } = start(["serve", "--port", "0", ...args], { ...unset, ...env }, place);
  const url = await eventually(() => {
    if (child.exitCode !== null) throw new Error(`the server ended: ${output.stderr}`);
    return /http:\/\/\S+/.exec(output.stdout)?.[0];
  });
  const request = async (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) => {
    const text = body === undefined || typeof body === "string" ? body : JSON.stringify(body);
    const response = await fetch(url + path, {
      method,
      body: text,
      headers: { "content-type": "application/json", ...headers },
    });
    return {
      status: response.status,
      type: response.headers.get("content-type"),
      body: JSON.parse((await response.text()) || "null"),
    };
  };
  const get = async (path: string) => (await request("GET", path)).body;
  return {
    url,
    pid: child.pid,
    output,
    request,
    get,
    isHealthy: () => eventually(async () => (await request("GET", "/health")).status === 200),
    /** The sum of the samples whose name and labels begin like this. */
    async metric(start: string) {
      const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n").filter((line) => line.startsWith(start));
      return lines.length === 0 ? NaN : lines.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
    },
    /** A plant's whole log. */
    async log(plant = "test") {
      const entries: Json[] = [];
      for (let after = 0; after !== null;) {
        const page = await get(`/api/plants/${plant}/events?after=${after}&limit=5000`);
        entries.push(...page.events);
        after = page.next;
      }
      return entries;
    },
    signal: (signal: NodeJS.Signals) => child.kill(signal),
    stop: (signal: NodeJS.Signals = "SIGTERM") => (child.kill(signal), finished),
  };
}

export type Served = Awaited<ReturnType<typeof serve>>;

/** A stock client that keeps all that it is sent. */
export function subscribe(url: string, subscription: object) {
  const socket = io(url, { reconnection: false });
  const heard: { name: string; body: Json }[] = [];
  socket.onAny((name, body) => heard.push({ name, body }));
  socket.emit("subscribe", subscription);
  return { heard, close: () => socket.close() };
}

let sent = 0;

export const cloudEvent = (type: string, data: object, id = `event-${++sent}`) => ({
  specversion: "1.0",
  id,
  source: "erp",
  type: `shoptwin.${type}`,
  data,
});
