import type { Incumbent } from "../../incumbent.js";
import type { Project } from "./project.js";

/** The shortest plan of a project that any of its searches has found. */
export class Shortest {
  makespan = Infinity;
  readonly choice: Int32Array;
  readonly start: Int32Array;

  constructor(
    private readonly incumbent: Incumbent,
    private readonly project: Project,
  ) {
    [this.choice, this.start] = [new Int32Array(project.lots), new Int32Array(project.lots)];
  }

  /** If it is shorter, keeps it and proposes it to the engine. */
  offer(choice: Int32Array, start: Int32Array): void {
    const makespan = this.project.makespanOf(choice, start);
    if (makespan >= this.makespan) return;
    this.makespan = makespan;
    this.choice.set(choice);
    this.start.set(start);
    this.project.propose(this.incumbent, choice, start);
  }
}
