import type { Stage } from "#twin/state";

/** One stretch of a plant's search. */
export interface Round {
  /**
   * "refine" goes on from the best plan so far. "afresh" plans all that is not frozen anew, as `plan` would, and leaves
   * a finding. "weigh" only fits a finding to the plant as it now is, and sees whether it pays.
   */
  readonly kind: "refine" | "afresh" | "weigh";
  /** Real seconds. */
  readonly seconds: number;
  readonly isLong: boolean;
  /** Whether news ends it. */
  readonly givesWay: boolean;
}

export interface Outlook {
  /** Of the open orders. */
  readonly lots: number;
  /** The real seconds beyond which the floor would leave a round too far behind. */
  readonly mostSeconds: number;
  /** Whether HiGHS makes the plans. */
  readonly isMilp?: boolean;
  /** Whether the twin wants a plan, for news or because the interval is over. */
  readonly isDue: boolean;
  /** Real seconds, from any origin. */
  readonly now: number;
}

/** A round afresh takes this many seconds times the root of the lots: 18 s for 3,500. The others are measured by it. */
const SECONDS_BY_ROOT = 0.3;
const SHARE = { shortest: 1 / 12, firstDraft: 1 / 4, lastDraft: 5 / 3, leastAfresh: 1 / 6, longestRefinement: 1 / 2 };
const LEAST_SECONDS = 0.1;
/** A shorter round of the MILP would end within its first windows, and pass for one that has nothing to gain. */
const LEAST_MILP_SECONDS = 2;
/** A draft any shorter would add little to a plant's first plan. */
const LEAST_DRAFT_SECONDS = 1.5;
/** A round that saves less than this share of the cost has stopped gaining. */
const LITTLE = 0.003;
/** So many refinements follow news before the plant is planned afresh. */
const REFINEMENTS_FIRST = 2;
/** While news keeps coming, a round afresh is put off for at most so many times its length. */
const PATIENCE = 10;
/** After so many weighings that events have overtaken, the search goes on from the finding. */
const MOST_WEIGHINGS = 2;

/**
 * Where a plant's search stands, and which round comes next. After news it refines the plan in rounds that double in
 * length, tries a plan from scratch once, and ends when a round gains little. A `Finding` is a better plan that is not
 * published yet. All of it is plain data, so any thread can take the next round, and a crash loses only one.
 */
export class Course<Finding> {
  finding: Finding | undefined = undefined;
  /** While nobody can have relied on the plan, its changes have no price. */
  isDraft = false;
  /** The rounds afresh that the draft is still to get. */
  private drafts: number[] = [];
  private isGaining = false;
  private refinements = 0;
  private weighings = 0;
  /** Since when there has been news that no round afresh has seen. */
  private newsSince: number | undefined = undefined;

  /** What to call a plan that a round has just made. */
  get stage(): Stage {
    if (this.drafts.length > 0) return "provisional";
    return this.isGaining || this.newsSince !== undefined || this.finding ? "improving" : "settled";
  }

  /** The plan has been made from nothing, and in haste. */
  beginDraft(lots: number): void {
    this.drafts = [SHARE.firstDraft, SHARE.lastDraft].filter(
      (share) => share * afreshSeconds(lots) > LEAST_DRAFT_SECONDS,
    );
    this.isDraft = this.isGaining = true;
  }

  /** Drift calls for a refinement only. */
  noteNews(now: number, isDrift: boolean): void {
    [this.isGaining, this.refinements] = [true, 0];
    if (!isDrift) this.newsSince ??= now;
  }

  /** undefined once the search has settled. */
  next({ lots, mostSeconds, isMilp, isDue, now }: Outlook): Round | undefined {
    const whole = afreshSeconds(lots);
    const secondsFor = (share: number): number =>
      Math.max(LEAST_SECONDS, Math.min(mostSeconds, Math.max(share * whole, isMilp ? LEAST_MILP_SECONDS : 0)));
    const afresh = (share: number, givesWay: boolean): Round => {
      if (!givesWay) this.newsSince = undefined;
      return { kind: "afresh", seconds: secondsFor(share), isLong: true, givesWay };
    };
    const refine = (share: number): Round => {
      const isLong = share > SHARE.shortest;
      return { kind: "refine", seconds: secondsFor(share), isLong, givesWay: isLong };
    };
    // A clock this fast leaves no time to beat the plan from scratch.
    if (mostSeconds < SHARE.leastAfresh * whole) [this.drafts, this.newsSince] = [[], undefined];
    if (this.finding && this.weighings++ < MOST_WEIGHINGS)
      return { kind: "weigh", seconds: 0, isLong: false, givesWay: false };
    const draft = this.drafts.shift();
    if (draft !== undefined) return afresh(draft, false);
    const { newsSince } = this;
    if (newsSince !== undefined && now - newsSince > PATIENCE * whole) return afresh(1, false);
    if (isDue || this.finding) return refine(SHARE.shortest);
    if (newsSince !== undefined && (!this.isGaining || this.refinements >= REFINEMENTS_FIRST)) return afresh(1, true);
    if (!this.isGaining) return undefined;
    return refine(Math.min(SHARE.longestRefinement, SHARE.shortest * 2 ** this.refinements));
  }

  /** A round has saved this share of the cost, with or without the finding that it was given. */
  noteGain({ kind }: Round, gain: number, given: Finding | undefined): void {
    if (this.finding === given) this.finding = undefined;
    if (kind === "refine") this.refinements++;
    if (kind === "refine" || gain >= LITTLE) this.isGaining = gain >= LITTLE;
  }

  /** Keeps a plan that could not be published as it was. */
  keep({ kind, givesWay }: Round, finding: Finding): void {
    // As it has not given way, it has seen all news.
    if (kind === "afresh" && givesWay) this.newsSince = undefined;
    this.finding = finding;
    if (kind !== "weigh") this.weighings = 0;
  }

  /** A round's plan is in force, or has proved to be no better than the one that is. */
  conclude(): void {
    this.isDraft &&= this.drafts.length > 0;
  }

  /** There is nothing to gain, or the search is to begin anew. */
  end(): void {
    this.drafts = [];
    this.finding = this.newsSince = undefined;
    this.isDraft = this.isGaining = false;
  }
}

function afreshSeconds(lots: number): number {
  return SECONDS_BY_ROOT * Math.sqrt(lots);
}
