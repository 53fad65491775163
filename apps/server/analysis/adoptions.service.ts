import { InputError } from "#model/input-error";
import type { ProposalKind } from "#store/proposals";
import { Store } from "#store/store";
import type { Adoption } from "#twin/adoption/adoption";
import type { Proposal } from "#twin/adoption/proposal";
import { named, whatIfProposal } from "#twin/adoption/sources";
import { keyOf } from "#twin/adoption/stage";
import { ConflictError } from "#twin/intake/conflict-error";
import { requireRemediable } from "#twin/remedies/find";
import type { RemedyReport } from "#twin/remedies/remedy";
import type { PlantState } from "#twin/state";
import { WorkerPool } from "#workers/pool";
import {
  HttpException,
  HttpStatus,
  Injectable,
  NotFoundException,
  type BeforeApplicationShutdown,
} from "@nestjs/common";
import { randomUUID } from "node:crypto";
import { submissionOf } from "../plants/intake.js";
import { PlantsService } from "../plants/plants.service.js";
import { WhatIfsService } from "./what-ifs.service.js";

const MOST_AT_ONCE = 10;
const HUNG_AFTER_SECONDS = 300;
/** The plant can move on between a rehearsal and its turn. */
const REHEARSALS = 3;
const APPLIED_BEFORE: Adoption = { status: "applied-before", changes: [], events: [], promises: [], effects: [] };

/** Finds remedies, and applies them, what-ifs and quotes to the live plants. All searching is done on threads. */
@Injectable()
export class AdoptionsService implements BeforeApplicationShutdown {
  /** Two, so that one search does not hold up an adoption. The second starts only if it is needed. */
  private readonly threads = new WorkerPool(2);
  private searches = 0;

  constructor(
    private readonly plants: PlantsService,
    private readonly store: Store,
    private readonly whatIfs: WhatIfsService,
  ) {}

  async beforeApplicationShutdown(): Promise<void> {
    await this.threads.close();
  }

  async remedies(plant: string, order: string | undefined): Promise<RemedyReport> {
    if (this.searches >= MOST_AT_ONCE)
      throw new HttpException(
        `${MOST_AT_ONCE} searches for remedies are running; try again`,
        HttpStatus.TOO_MANY_REQUESTS,
      );
    this.searches++;
    try {
      const request = { ...(await this.present(plant)), order };
      // Here, since an error from a thread does not say whether it is a conflict.
      requireRemediable(request.state, order);
      const { report, proposals } = await this.threads.run("remedies", request, { timeoutSeconds: HUNG_AFTER_SECONDS });
      const remedies = report.remedies.map((remedy) => ({ ...remedy, id: randomUUID() }));
      const byId = new Map(remedies.map(({ id }, at) => [id, proposals[at]]));
      await this.store.proposals.add(this.plants.get(plant).logId, "remedy", byId);
      return { ...report, remedies };
    } finally {
      this.searches--;
    }
  }

  /** `orderId` names a quote's order. */
  async adopt(plant: string, kind: ProposalKind, id: string, isDryRun: boolean, orderId?: string): Promise<Adoption> {
    const [served, key] = [this.plants.get(plant), `${kind}/${id}`];
    for (let rehearsals = 1; ; rehearsals++) {
      const present = await this.present(plant);
      if (await served.hasAdopted(key)) return APPLIED_BEFORE;
      const request = { ...present, proposal: await this.proposal(plant, kind, id, present.state, orderId) };
      const { preview, proposal } = await this.threads
        .run("rehearse", request, { timeoutSeconds: HUNG_AFTER_SECONDS })
        .catch((error: unknown) => {
          throw error instanceof InputError ? new ConflictError(error.path, error.reason) : error;
        });
      if (isDryRun) return { status: "dry-run", ...preview };
      try {
        const adopted = await served.adopt(proposal, key);
        return "isKnown" in adopted ? APPLIED_BEFORE : { status: "applied", ...preview, ...adopted };
      } catch (error) {
        if (!(error instanceof ConflictError) || rehearsals === REHEARSALS) throw error;
      }
    }
  }

  private async proposal(
    plant: string,
    kind: ProposalKind,
    id: string,
    { policy }: PlantState,
    orderId?: string,
  ): Promise<Proposal> {
    const stored = await this.store.proposals.find(this.plants.get(plant).logId, kind, id);
    if (kind === "what-if") {
      const proposal = whatIfProposal(await this.whatIfs.get(plant, id), stored, policy);
      // A copy may be given more than the live plant would take.
      submissionOf(proposal.events?.map((event, at) => ({ specversion: "1.0", ...keyOf(id, at), ...event })));
      return proposal;
    }
    if (!stored)
      throw new NotFoundException(`the plant has no ${kind} "${id}"; only the latest are kept, so ask again`);
    return kind === "quote" ? named(stored, orderId) : stored;
  }

  private present(plant: string): Promise<{ state: PlantState; time: number }> {
    return this.plants.get(plant).read((twin) => ({ state: twin.copy().state, time: twin.time }));
  }
}
