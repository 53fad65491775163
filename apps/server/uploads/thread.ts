import { serveJobs } from "#workers/serve-jobs";
import { plainRefusal, type PlainRefusal } from "./refusals.js";
import { tasks } from "./tasks.js";

const jobs = {
  async task({
    name,
    input,
  }: {
    name: keyof typeof tasks;
    input: unknown;
  }): Promise<{ value: unknown } | { refusal: PlainRefusal }> {
    try {
      return { value: await tasks[name](input as never) };
    } catch (error) {
      return { refusal: plainRefusal(error) };
    }
  },
};

export type UploadJobs = typeof jobs;

serveJobs(jobs);
