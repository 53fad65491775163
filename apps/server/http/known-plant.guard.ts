import type { CanActivate, ExecutionContext } from "@nestjs/common";
import type { Request } from "express";
import type { PlantsService } from "../plants/plants.service.js";

/** Lets every route see the plant in its address, even if another server created it a moment ago. */
export class KnownPlantGuard implements CanActivate {
  constructor(private readonly plants: PlantsService) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const id = context.getType() === "http" ? context.switchToHttp().getRequest<Request>().params.id : undefined;
    if (typeof id === "string") await this.plants.find(id);
    return true;
  }
}
