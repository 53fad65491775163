import { parse } from "#model/parse";
import { Inject } from "@nestjs/common";
import {
  ConnectedSocket,
  MessageBody,
  SubscribeMessage,
  WebSocketGateway,
  type OnGatewayInit,
} from "@nestjs/websockets";
import type { Logger } from "pino";
import type { Server, Socket } from "socket.io";
import { z } from "zod";
import { Metrics } from "../operations/metrics.js";
import { LIMITS } from "../security/limits.js";
import { RateLimit } from "../security/rate-limit.js";
import { dropWhenSlow } from "../security/socket-guards.js";
import { LOG } from "../settings.js";
import { liveView } from "./plant-clock.js";
import { PlantsService } from "./plants.service.js";

const subscriptionSchema = z.object({ plant: z.string(), after: z.int().min(0).nullish() });

const roomOf = (plant: string): string => `plant:${plant}`;

/** Streams each plant's messages to its subscribers. */
@WebSocketGateway()
export class StreamGateway implements OnGatewayInit<Server> {
  private readonly rate = new RateLimit(LIMITS.subscriptionsPerSecond);

  constructor(
    private readonly plants: PlantsService,
    private readonly metrics: Metrics,
    @Inject(LOG) private readonly log: Logger,
  ) {}

  afterInit(server: Server): void {
    this.plants.on("messages", (plant, messages) => {
      if (!server.sockets.adapter.rooms.has(roomOf(plant))) return;
      for (const { name, body } of messages) server.to(roomOf(plant)).emit(name, body);
    });
    // A new plant with the same id starts its seqs anew, so its clients must subscribe anew.
    this.plants.on("retired", ({ id }) => server.socketsLeave(roomOf(id)));
    server.on("connection", (socket) => {
      this.metrics.sockets.inc();
      socket.once("disconnect", () => this.metrics.sockets.dec());
      dropWhenSlow(socket, () => {
        this.metrics.droppedSockets.inc();
        this.log.warn({ address: socket.handshake.address }, "dropped a socket client that could not keep up");
      });
    });
  }

  @SubscribeMessage("subscribe")
  async subscribe(
    @ConnectedSocket() socket: Socket,
    @MessageBody() body: unknown,
  ): Promise<{ ok: boolean; detail?: string }> {
    try {
      const { plant, after } = parse(subscriptionSchema, body);
      const wait = await this.rate.secondsToWait(socket.id);
      if (wait > 0) throw new Error(`too many subscriptions; try again in ${wait} s`);
      await this.plants.find(plant);
      const runner = this.plants.get(plant);
      // Within the plant's turn, no message can slip in between the snapshot and the joining.
      await runner.read((twin) => {
        if (!socket.connected) return;
        const missed = typeof after === "number" ? runner.messagesAfter(after) : undefined;
        if (!missed) socket.emit("snapshot", { ...liveView(twin), plant });
        for (const message of missed ?? []) socket.emit(message.name, message.body);
        void socket.join(roomOf(plant));
      });
      return { ok: true };
    } catch (error) {
      const refusal = { ok: false, detail: (error as Error).message };
      socket.emit("problem", refusal);
      return refusal;
    }
  }

  @SubscribeMessage("unsubscribe")
  async unsubscribe(@ConnectedSocket() socket: Socket, @MessageBody() body: unknown): Promise<{ ok: boolean }> {
    const { data } = subscriptionSchema.safeParse(body);
    if (data) await socket.leave(roomOf(data.plant));
    return { ok: data !== undefined };
  }
}
