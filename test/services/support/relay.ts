import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

export interface Relay {
  port: number;
  /** Cuts all connections. */
  drop(): void;
  /** Holds back what the service answers, or all traffic, until `thaw`. */
  freeze(what?: "answers" | "all"): void;
  thaw(): void;
  close(): void;
}

/** A network that can fail, before a service on a loopback port. */
export async function startRelay(target: number): Promise<Relay> {
  const sides = new Map<Socket, "client" | "service">();
  let frozen: "answers" | "all" | undefined;
  const regulate = (): void =>
    sides.forEach((side, socket) =>
      frozen === "all" || (frozen && side === "service") ? socket.pause() : socket.resume(),
    );
  const server = createServer({ noDelay: true }, (client) => {
    const service = connect({ host: "127.0.0.1", port: target, noDelay: true });
    sides.set(client, "client").set(service, "service");
    for (const [from, to] of [
      [client, service],
      [service, client],
    ]) {
      from.on("data", (bytes) => to.write(bytes)).on("error", () => undefined);
      from.on("close", () => (sides.delete(from), to.end()));
    }
    regulate();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const drop = (): void => sides.forEach((_, socket) => socket.destroy());
  return {
    port: (server.address() as AddressInfo).port,
    drop,
    freeze: (what = "all") => ((frozen = what), regulate()),
    thaw: () => ((frozen = undefined), regulate()),
    close: () => (server.close(), drop()),
  };
}

/** A relay before a database, and the URL that leads through it. */
export async function relayTo(url: string): Promise<Relay & { url: string }> {
  const through = new URL(url);
  const relay = await startRelay(Number(through.port));
  through.port = String(relay.port);
  return { ...relay, url: through.href };
}
