import { createRequire } from "node:module";

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(this: RequestQueue): void;
}

const { prototype } = createRequire(import.meta.url)("kafkajs/src/network/requestQueue/index.js") as {
  prototype: RequestQueue;
};
const schedule = prototype.scheduleCheckPendingRequests;

/**
 * With nothing to send, kafkajs 2.2.4 sets a timer with a negative delay, again and again. Each idle connection then
 * wakes a thousand times a second, and newer Node releases print a warning. Its version is pinned for this.
 */
export function fixIdleTimer(): void {
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}
