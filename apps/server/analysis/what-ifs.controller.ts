import type { StoredQuote } from "#twin/what-if/quote";
import type { WhatIfRecord } from "#twin/what-if/record";
import { Controller, Delete, Get, HttpCode, Param, Post, Req } from "@nestjs/common";
import type { Request } from "express";
import { unreadBody } from "../http/body.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { WhatIfsService } from "./what-ifs.service.js";

@Controller("api/plants/:id")
export class WhatIfsController {
  constructor(
    private readonly whatIfs: WhatIfsService,
    private readonly uploads: UploadsService,
  ) {}

  @Post("what-ifs")
  @HttpCode(202)
  async start(@Param("id") id: string, @Req() request: Request): Promise<WhatIfRecord> {
    const { changes, settings } = await this.uploads.read("whatIf", unreadBody(request));
    return this.whatIfs.start(id, changes, settings);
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

  @Post("quotes")
  @HttpCode(200)
  async quote(@Param("id") id: string, @Req() request: Request): Promise<StoredQuote> {
    return this.whatIfs.quote(id, await this.uploads.read("enquiry", unreadBody(request)));
  }
}
