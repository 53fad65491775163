import type { Logger } from "pino";
import { Chore } from "../patience.js";
import type { PlantsService } from "../plants/plants.service.js";
import type { ServedPlant } from "../plants/served-plant.js";
import type { Notice, Peers } from "./peers.js";

/**
 * Gives each plant one writer among the servers: the one that Kafka assigns its partition. A plant whose writer is
 * gone is taken by whoever sees it first, so the floor goes on during a rebalance, and without a broker. Should two
 * ever write at once, the log's key lets only one of them succeed.
 */
export class Writers {
  /** Whether Kafka has assigned the plant's partition to this server. */
  isAssigned: (plant: string) => boolean = () => false;
  private readonly seating: Chore;
  private readonly contacts = new Map<string, Contact>();

  constructor(
    private readonly plants: PlantsService,
    private readonly peers: Peers,
    private readonly log: Logger,
  ) {
    this.seating = new Chore(
      () => this.takeSeats(),
      (error) => log.error({ err: error }, "cannot tell which plants to write; trying again"),
    );
    peers.on("notice", (notice) => this.hear(notice));
    plants.on("messages", (plant) => this.contacts.get(plant)?.chore.ring());
    plants.on("retired", ({ id, twin }) => {
      void this.contacts.get(id)?.chore.stop();
      this.contacts.delete(id);
      // That makes the others read on in the log.
      peers.presence.announce({ kind: "moved", plant: id, time: twin.time });
    });
  }

  /** Looks again at who should write what. */
  review(): void {
    this.seating.ring();
  }

  async stop(): Promise<void> {
    await this.seating.stop();
    await Promise.all([...this.contacts.values()].map(({ chore }) => chore.stop()));
  }

  private hear(notice: Notice): void {
    if (notice.kind === "seats") this.review();
    const contact = "plant" in notice ? this.contacts.get(notice.plant) : undefined;
    // A writer hears its own notices too.
    if (!contact || (notice.kind === "moved") === contact.plant.isWriter) return;
    if (notice.kind === "moved") contact.writerTime = notice.time;
    else contact.isAsked = true;
    contact.chore.ring();
  }

  private async takeSeats(): Promise<void> {
    const { presence } = this.peers;
    const results = await Promise.allSettled(
      (await presence.seats()).map(async ({ plant: id, writer }) => {
        const plant = await this.plants.find(id);
        if (!plant || plant.isRetired) return;
        if (!this.contacts.has(id)) this.contacts.set(id, this.contactFor(plant));
        let isMine = writer === "this";
        if (!isMine && (writer === "none" || this.isAssigned(id))) {
          isMine = await presence.claim(id, { evenIfTaken: this.isAssigned(id) });
          if (isMine) presence.announce({ kind: "seats" });
        }
        if (isMine === plant.isWriter) return;
        await plant.setWriter(isMine);
        this.log.info({ plant: id }, isMine ? "this server writes the plant" : "another server writes the plant");
        this.hear({ kind: "asked", plant: id });
      }),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  private contactFor(plant: ServedPlant): Contact {
    const { presence, requests } = this.peers;
    let lookedAt = 0;
    const keepInTouch = async (): Promise<void> => {
      const { writerTime, isAsked } = contact;
      Object.assign(contact, { writerTime: undefined, isAsked: false });
      if (!plant.isWriter) return writerTime === undefined ? undefined : plant.follow(writerTime);
      presence.announce({ kind: "moved", plant: plant.id, time: plant.twin.time });
      if (!isAsked && performance.now() - lookedAt < 900) return;
      lookedAt = performance.now();
      for (const { id, body } of await requests.unanswered(plant.logId)) {
        await requests.answer(id, await plant.carryOut(body));
        presence.announce({ kind: "answered", request: id });
      }
    };
    const onTrouble = (error: unknown): void => {
      if (plant.isRetired) return;
      this.log.warn({ err: error, plant: plant.id }, "cannot keep in touch with the other servers; trying again");
    };
    const contact: Contact = { plant, isAsked: true, chore: new Chore(keepInTouch, onTrouble) };
    return contact;
  }
}

/** As the writer, a server tells the others of news and answers their requests. Otherwise it follows. */
interface Contact {
  plant: ServedPlant;
  chore: Chore;
  isAsked: boolean;
  writerTime?: number;
}
