import { cloudEventsIn, eventHeaders } from "#formats/cloud-events";
import { parseJson } from "#formats/json";
import { decodeText } from "#formats/text";
import { InputError } from "#model/input-error";
import type { Message } from "#twin/views/messages";
import type { KafkaMessage } from "kafkajs";
import type { Outgoing } from "./broker.js";

const STRUCTURED = "application/cloudevents+json";
/** How much of a rejected message is kept if the whole is too large for the topic. */
const ABRIDGED_BYTES = 10_000;

/** The CloudEvent of a message, in structured form whichever way it came; or an array of them. Not yet checked. */
export function cloudEventIn({ value, headers = {} }: Pick<KafkaMessage, "value" | "headers">): unknown {
  const header = (name: string): string | undefined => headers[name]?.toString();
  const text = value ? decodeText(value, "value") : "";
  if (text.trim() === "") throw new InputError([], "the message has no value");
  return cloudEventsIn(parseJson(text, "value").data, eventHeaders("ce_", header));
}

/** The message as it came, with the reason and its place in headers. */
export function rejection(message: KafkaMessage, partition: number, reason: string): Outgoing {
  const { key, value, offset } = message;
  const notes = {
    "shoptwin-reason": reason.slice(0, 2000),
    "shoptwin-partition": String(partition),
    "shoptwin-offset": offset,
  };
  // A header may have no value, but kafkajs cannot send one without. And it reads a name that every object has, such as
  // "constructor", as a repeat whose first value is the inherited one.
  const valuesOf = (given: unknown): Buffer[] =>
    [given].flat().flatMap((one) => (Buffer.isBuffer(one) ? one : one ? [] : Buffer.alloc(0)));
  const own = Object.entries(message.headers ?? {}).map(([name, given]) => [name, valuesOf(given)] as const);
  return {
    key,
    value,
    headers: { ...Object.fromEntries(own), ...notes },
    abridged: () => ({
      key: key?.subarray(0, ABRIDGED_BYTES),
      value: value?.subarray(0, ABRIDGED_BYTES) ?? null,
      headers: { ...notes, "shoptwin-abridged": "true" },
    }),
  };
}

/**
 * What other systems are told of a plant, as structured CloudEvents. A repeat has the same id. `logId` keeps the ids
 * apart from those of a retired plant with the same name.
 */
export function stateEvents(messages: readonly Message[], logId: string): Outgoing[] {
  return messages.flatMap(({ name, body }) => {
    if (name !== "machine" && name !== "order" && name !== "plan" && name !== "alert" && name !== "retired") return [];
    const subject = name === "plan" || name === "retired" ? undefined : body.id;
    const eventWith = (data: object): Outgoing => ({
      key: body.plant,
      headers: { "content-type": STRUCTURED },
      value: JSON.stringify({
        specversion: "1.0",
        id: [
          ...(logId === body.plant ? [] : [logId]),
          body.seq,
          name,
          ...(subject === undefined ? [] : [subject]),
        ].join("/"),
        source: `/shoptwin/plants/${encodeURIComponent(body.plant)}`,
        type: `shoptwin.state.${name}`,
        subject,
        datacontenttype: "application/json",
        data,
      }),
    });
    const plain = (): object => Object.fromEntries(Object.entries(body).filter(([, own]) => typeof own !== "object"));
    return [{ ...eventWith(body), abridged: () => eventWith({ ...plain(), abridged: true }) }];
  });
}
