import { restorePlant } from "#store/restore";
import { Store } from "#store/store";
import type { Plant } from "#twin/plant";
import { Injectable } from "@nestjs/common";
import { PlantsService } from "../plants/plants.service.js";

/** Looks at a plant as it is, or as it was. */
@Injectable()
export class HistoryService {
  constructor(
    private readonly plants: PlantsService,
    private readonly store: Store,
  ) {}

  /** `at` is a query's time, or undefined for now. A time ahead means now. */
  async view<T>(id: string, at: unknown, view: (plant: Plant, time: number) => T): Promise<T> {
    const runner = this.plants.get(id);
    if (at === undefined) return runner.read(({ plant, time }) => view(plant, time));
    const time = await runner.read(({ plant, time: now }) =>
      Math.min(now, plant.shop.clock.readTime(String(at), ["at"])),
    );
    const plant = (await restorePlant(this.store, runner.logId, time)) as Plant;
    return view(plant, Math.max(time, plant.state.time));
  }
}
