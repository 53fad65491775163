import type { INestApplicationContext } from "@nestjs/common";
import { IoAdapter } from "@nestjs/platform-socket.io";
import type { Server, ServerOptions, Socket } from "socket.io";
import type { Settings } from "../settings.js";
import { bearerIn, type Access } from "./access.js";
import { LIMITS } from "./limits.js";
import { RateLimit } from "./rate-limit.js";

/** Socket.IO behind the same checks as HTTP. */
export class GuardedSockets extends IoAdapter {
  constructor(
    app: INestApplicationContext,
    private readonly access: Access,
    private readonly settings: Settings,
  ) {
    super(app);
  }

  override createIOServer(port: number, options?: ServerOptions): Server {
    const { access, settings } = this;
    const rate = new RateLimit(settings.requestsPerSecond);
    const allowRequest: ServerOptions["allowRequest"] = (request, answer) => {
      void rate.secondsToWait(request.socket.remoteAddress).then((wait) => {
        const refusal =
          access.objectionTo(request.headers) ??
          // Any page can load a script, and sends no Origin when it does.
          (new URLSearchParams(request.url?.split("?").slice(1).join("?")).has("j") && "JSONP is not served");
        const crowd = (wait > 0 || server.engine.clientsCount >= LIMITS.sockets) && "too many connections";
        answer(refusal || crowd || undefined, !refusal && !crowd);
      });
    };
    const server = super.createIOServer(port, {
      ...options,
      allowRequest,
      serveClient: false,
      connectTimeout: 10_000,
      maxHttpBufferSize: LIMITS.socketMessageBytes,
      ...(settings.origins.length > 0 && { cors: { origin: settings.origins } }),
    } as ServerOptions) as Server;
    return server.use(({ handshake }, next) => {
      const right = access.rightOf(handshake.auth.token ?? bearerIn(handshake.headers));
      if (right !== "none") return next();
      next(Object.assign(new Error("send a valid token as auth: { token }"), { data: { status: 401 } }));
    });
  }
}

/** Drops a client that does not take what it is sent. When it is back, `after` or a snapshot brings it up to date. */
export function dropWhenSlow({ conn }: Socket, onDrop: () => void): void {
  let waiting = 0;
  // The connection flushes only once the network has taken everything before.
  conn.on("flush", () => (waiting = 0));
  conn.on("packetCreate", ({ data }: { data?: string }) => {
    const before = waiting;
    waiting += data?.length ?? 0;
    // One message may be of any size, and nothing is sent on after the drop.
    if (before <= LIMITS.socketBacklogBytes) return;
    waiting = -Infinity;
    onDrop();
    process.nextTick(() => conn.close(true));
  });
}
