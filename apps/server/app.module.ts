import { Module } from "@nestjs/common";
import { AdoptionsController } from "./analysis/adoptions.controller.js";
import { AdoptionsService } from "./analysis/adoptions.service.js";
import { AnalysisController } from "./analysis/analysis.controller.js";
import { HistoryService } from "./analysis/history.service.js";
import { WhatIfsController } from "./analysis/what-ifs.controller.js";
import { WhatIfsService } from "./analysis/what-ifs.service.js";
import { BookingsController } from "./http/bookings.controller.js";
import { PlantsController } from "./http/plants.controller.js";
import { TablesController } from "./http/tables.controller.js";
import { UpdatesController } from "./http/updates.controller.js";
import { OpenApiController } from "./openapi/openapi.controller.js";
import { OperationsController } from "./operations/operations.controller.js";
import { PlantsService } from "./plants/plants.service.js";
import { StreamGateway } from "./plants/stream.gateway.js";
import { UploadsService } from "./uploads/uploads.service.js";

/** Every route of these needs an entry in openapi/routes.ts. */
export const CONTROLLERS = [
  PlantsController,
  AnalysisController,
  WhatIfsController,
  AdoptionsController,
  TablesController,
  UpdatesController,
  BookingsController,
  OperationsController,
  OpenApiController,
];

/** `createServer` adds what depends on the settings: the store, the threads, and Kafka and the peers if there are any. */
@Module({
  controllers: CONTROLLERS,
  providers: [PlantsService, HistoryService, WhatIfsService, AdoptionsService, UploadsService, StreamGateway],
})
export class AppModule {}
