import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** A service's process, which can be stopped and started again, and does not outlive ours. */
export class Daemon {
  private child?: ChildProcess;

  /** `probe` fails until the service is ready. */
  constructor(
    private readonly command: string[],
    private readonly probe: () => Promise<unknown>,
    private readonly options: SpawnOptions = {},
  ) {}

  async start(): Promise<void> {
    const [program, ...args] = this.command;
    const child = (this.child = spawn(program, args, this.options));
    const kill = (): void => void child.kill("SIGKILL");
    process.once("exit", kill);
    child.once("exit", () => process.off("exit", kill));
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream?.on("data", (text) => (output = (output + text).slice(-4000)));
    for (const deadline = Date.now() + 120_000; ; await sleep(200)) {
      try {
        return void (await this.probe());
      } catch (cause) {
        if (child.exitCode === null && Date.now() < deadline) continue;
        kill();
        throw new Error(`${program} did not start:\n${output}`, { cause });
      }
    }
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    const { child } = this;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, "exit");
  }
}
