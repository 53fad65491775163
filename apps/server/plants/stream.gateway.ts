import { parse } from "#model/parse";
import { stateView } from "#twin/views";
import {
  ConnectedSocket,
  MessageBody,
  SubscribeMessage,
  WebSocketGateway,
  type OnGatewayInit,
} from "@nestjs/websockets";
import type { Server, Socket } from "socket.io";
import { z } from "zod";
import { PlantsService } from "./plants.service.js";

const subscriptionSchema = z.object({ plant: z.string(), after: z.int().min(0).nullish() });

const roomOf = (plant: string): string => `plant:${plant}`;

/** Streams each plant's messages to its subscribers. */
@WebSocketGateway()
export class StreamGateway implements OnGatewayInit<Server> {
  constructor(private readonly plants: PlantsService) {}

  afterInit(server: Server): void {
    this.plants.onMessages = (plant, messages) => {
      for (const { name, body } of messages) server.to(roomOf(plant)).emit(name, body);
    };
  }

  @SubscribeMessage("subscribe")
  async subscribe(
    @ConnectedSocket() socket: Socket,
    @MessageBody() body: unknown,
  ): Promise<{ ok: boolean; detail?: string }> {
    try {
      const { plant, after } = parse(subscriptionSchema, body);
      const runner = this.plants.get(plant);
      // Within the plant's turn, no message can slip in between the snapshot and the joining.
      await runner.read((twin) => {
        const missed = typeof after === "number" ? runner.messagesAfter(after) : undefined;
        if (!missed) socket.emit("snapshot", { ...stateView(twin.plant, twin.time), plant });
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
