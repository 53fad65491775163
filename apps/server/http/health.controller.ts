import { Store } from "#store/store";
import { Controller, Get } from "@nestjs/common";

@Controller("health")
export class HealthController {
  constructor(private readonly store: Store) {}

  @Get()
  async health(): Promise<{ status: "ok" }> {
    await this.store.plants();
    return { status: "ok" };
  }
}
