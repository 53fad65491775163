import { parse } from "#model/parse";
import { orderSchema } from "#model/scenario";
import { parseChanges, settingsSchema } from "#twin/what-if/changes";
import type { Quote } from "#twin/what-if/quote";
import type { WhatIfRecord } from "#twin/what-if/record";
import { Controller, Delete, Get, HttpCode, Param, Post, Req } from "@nestjs/common";
import type { Request } from "express";
import { bodyOf } from "../http/body.js";
import { WhatIfsService } from "./what-ifs.service.js";

@Controller("api/plants/:id")
export class WhatIfsController {
  constructor(private readonly whatIfs: WhatIfsService) {}

  /** The body is the changes, with any of `runs`, `seed`, `effort` and `baselinePolicy` beside them. */
  @Post("what-ifs")
  @HttpCode(202)
  start(@Param("id") id: string, @Req() request: Request): Promise<WhatIfRecord> {
    const body = bodyOf(request);
    const settings = parse(settingsSchema, body);
    const changes = Object.entries(body as object).filter(([key]) => !Object.hasOwn(settingsSchema.shape, key));
    return this.whatIfs.start(id, parseChanges(Object.fromEntries(changes)), settings);
  }

  @Get("what-ifs")
  list(@Param("id") id: string): Promise<WhatIfRecord[]> {
    return this.whatIfs.list(id);
  }

  @Get("what-ifs/:whatIf")
  get(@Param("id") id: string, @Param("whatIf") whatIf: string): Promise<WhatIfRecord> {
    return this.whatIfs.get(id, whatIf);
  }

  @Delete("what-ifs/:whatIf")
  remove(@Param("id") id: string, @Param("whatIf") whatIf: string): Promise<WhatIfRecord> {
    return this.whatIfs.remove(id, whatIf);
  }

  /** The body is an order, which needs no id. */
  @Post("quotes")
  @HttpCode(200)
  quote(@Param("id") id: string, @Req() request: Request): Promise<Quote> {
    const { id: order = "quoted order", ...rest } = parse(orderSchema.partial({ id: true }), bodyOf(request));
    return this.whatIfs.quote(id, { id: order, ...rest });
  }
}
