import type { MachineView } from "#twin/views/present";
import { amount } from "../ui/words";
import { keyOf, reverseOf, type Board, type Change, type Count, type Job } from "./jobs";
import { randomId, type Draft } from "./outbox";

/** A machine with what its terminal shows. */
export interface Post extends Board, Pick<MachineView, "id" | "name" | "kind" | "state"> {}

export type Counting = "progressed" | "paused" | "finished";

const WORDS = { progressed: "counted", paused: "paused at", finished: "finished with" };

function draft(post: Post, type: string, data: object, text: string, after: Change): Draft {
  return { type, data: { machine: post.id, ...data }, machine: post.id, text, after, before: reverseOf(post, after) };
}

function isSameStep(a: Job, b: Job): boolean {
  return a.order === b.order && a.step === b.step;
}

/** The running job that must leave the machine before this one can start. */
export function inTheWayOf(post: Post, job: Job): Job | undefined {
  // The twin would take the start of a named lot for that of a nameless one that is there already.
  const blocks = (other: Job): boolean => post.kind === "single" || (isSameStep(other, job) && !other.name);
  return post.jobs.find((other) => other.phase === "running" && blocks(other));
}

export function start(post: Post, chosen: Job, now: number): Draft {
  const siblings = post.jobs.filter((other) => other.key !== chosen.key && isSameStep(other, chosen));
  // To the twin, starting a step that is paused here goes on with that count.
  const paused = siblings.find(({ phase, name }) => phase !== "planned" && !name);
  const job = chosen.phase === "planned" ? (paused ?? chosen) : chosen;
  const isNew = job.phase === "planned";
  const name = isNew && post.kind !== "single" && siblings.length > 0 ? randomId().slice(-4).toUpperCase() : job.name;
  const { order, step } = job;
  const running: Job = { ...job, key: keyOf({ order, step, name }), name, phase: "running", start: now };
  const text = `${order} ${step}: ${isNew ? "started" : "resumed"}`;
  const jobs = { [job.key]: null, [running.key]: running };
  return draft(post, "lot.started", { order, step, lot: name }, text, { jobs });
}

export function count(post: Post, job: Job, kind: Counting, { good, scrap }: Count): Draft {
  const { key, order, step, name } = job;
  const text = `${order} ${step}: ${WORDS[kind]} ${amount(good, 3)} good${scrap ? `, ${amount(scrap, 3)} scrap` : ""}`;
  const left = kind === "finished" ? null : { ...job, good, scrap, phase: kind === "paused" ? kind : job.phase };
  return draft(post, `lot.${kind}`, { order, step, lot: name, good, scrap }, text, { jobs: { [key]: left } });
}

export function breakdown(post: Post, expectedRepair: number | undefined): Draft {
  return draft(post, "machine.failed", { expectedRepair }, `${post.name}: breakdown`, { isDown: true });
}

export function repair(post: Post): Draft {
  return draft(post, "machine.repaired", {}, `${post.name}: repaired`, { isDown: false });
}
