import { expect, test } from "@jest/globals";
import { Course, type Outlook } from "./course.js";

const outlook: Outlook = { lots: 1600, mostSeconds: Infinity, isDue: false, now: 0 };

/** Takes rounds until the search settles. Each but those afresh gains the next of these shares, and then none. */
function follow(course: Course<string>, gains: number[], own = outlook) {
  const taken: string[] = [];
  for (let round = course.next(own); round; round = course.next(own)) {
    if (round.kind === "afresh") course.keep(round, "plan");
    else {
      course.noteGain(round, gains.shift() ?? 0, course.finding);
      course.conclude();
    }
    taken.push(`${round.kind} ${round.seconds} ${course.stage}${course.isDraft ? " free" : ""}`);
  }
  return taken;
}

test("a first plan is provisional, and free to leave, until a thorough one has been weighed", () => {
  const course = new Course<string>();
  course.beginDraft(outlook.lots);
  expect(follow(course, [0.3, 0.1, 0.01])).toEqual([
    "afresh 3 provisional free",
    "weigh 0 provisional free",
    "afresh 20 improving free",
    "weigh 0 improving",
    "refine 1 improving",
    "refine 2 settled",
  ]);
});

test("news is refined and tried afresh once, and drift is only refined", () => {
  const course = new Course<string>();
  expect(follow(course, [])).toEqual([]);
  course.noteNews(0, false);
  expect(follow(course, [0.1, 0.1, 0, 0.1])).toEqual([
    "refine 1 improving",
    "refine 2 improving",
    "afresh 12 improving",
    "weigh 0 improving",
    "refine 4 improving",
    "refine 6 settled",
  ]);
  course.noteNews(0, true);
  expect(follow(course, [])).toEqual(["refine 1 settled"]);
});

test("news that never ends does not put off a round afresh for ever", () => {
  const course = new Course<string>();
  const rounds = [0, 100, 200, 201].map((now) => {
    course.noteNews(now, false);
    const { kind, givesWay } = course.next({ ...outlook, isDue: true, now })!;
    return [kind, givesWay];
  });
  expect(rounds).toEqual(["refine", "refine", "afresh", "refine"].map((kind) => [kind, false]));
});

test("a finding whose weighings are overtaken is searched on from", () => {
  const course = new Course<string>();
  course.keep(course.next({ ...outlook, isDue: true })!, "plan");
  const kinds = [0, 1, 2].map(() => {
    const round = course.next(outlook)!;
    course.keep(round, "plan");
    return round.kind;
  });
  expect(kinds).toEqual(["weigh", "weigh", "refine"]);
});

test("under a fast clock rounds are short, and none is afresh", () => {
  const course = new Course<string>();
  course.beginDraft(outlook.lots);
  expect(follow(course, [0.1], { ...outlook, mostSeconds: 0.5 })).toEqual([
    "refine 0.5 improving",
    "refine 0.5 settled",
  ]);
});
