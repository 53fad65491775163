import type { Stamp, Updates } from "#twin/views/messages";
import type { StateView } from "#twin/views/present";

interface Answer {
  ok: boolean;
  /** Why not. */
  detail?: string;
}

/** What a server sends. With socket.io-client: `Socket<ServerMessages, ClientMessages>`. */
export type ServerMessages = { [Name in keyof Updates]: (message: Updates[Name] & Stamp) => void } & {
  snapshot: (state: StateView & { plant: string }) => void;
  problem: (refusal: Answer) => void;
};

export interface ClientMessages {
  subscribe: (subscription: { plant: string; after?: number }, answer?: (answer: Answer) => void) => void;
  unsubscribe: (subscription: { plant: string }, answer?: (answer: Answer) => void) => void;
}
