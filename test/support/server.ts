import { io } from "socket.io-client";
import { eventually, start } from "./cli.js";

/** Runs `shoptwin serve` on a free loopback port. */
export async function serve(args: string[], env: NodeJS.ProcessEnv = {}) {
  const { child, output, finished } = start(["serve", "--port", "0", ...args], env);
  const url = await eventually(() => {
    if (child.exitCode !== null) throw new Error(`the server ended: ${output.stderr}`);
    return /http:\/\/\S+/.exec(output.stdout)?.[0];
  });
  const request = async (method: string, path: string, body?: unknown) => {
    const text = body === undefined || typeof body === "string" ? body : JSON.stringify(body);
    const response = await fetch(url + path, { method, body: text, headers: { "content-type": "application/json" } });
    return {
      status: response.status,
      type: response.headers.get("content-type"),
      body: JSON.parse((await response.text()) || "null"),
    };
  };
  return {
    url,
    output,
    request,
    get: async (path: string) => (await request("GET", path)).body,
    stop: (signal: NodeJS.Signals = "SIGTERM") => (child.kill(signal), finished),
  };
}

export type Served = Awaited<ReturnType<typeof serve>>;

/** A stock client that keeps all that it is sent. */
export function subscribe(url: string, subscription: object) {
  const socket = io(url, { reconnection: false });
  const heard: { name: string; body: ReturnType<typeof JSON.parse> }[] = [];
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
