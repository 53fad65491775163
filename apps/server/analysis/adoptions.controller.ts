import { closedObject, parse } from "#model/parse";
import type { Adoption } from "#twin/adoption/adoption";
import type { RemedyReport } from "#twin/remedies/remedy";
import { Controller, HttpCode, Param, Post, Query, Req } from "@nestjs/common";
import type { Request } from "express";
import { bytesOf, unreadBody } from "../http/body.js";
import { flag } from "../http/table-requests.js";
import { UploadsService } from "../uploads/uploads.service.js";
import { AdoptionsService } from "./adoptions.service.js";

const querySchema = closedObject({ dryRun: flag });
const isDryRun = (query: object): boolean => parse(querySchema, { ...query }).dryRun;

@Controller("api/plants/:id")
export class AdoptionsController {
  constructor(
    private readonly adoptions: AdoptionsService,
    private readonly uploads: UploadsService,
  ) {}

  @Post("remedies")
  @HttpCode(200)
  async remedies(@Param("id") id: string, @Req() request: Request): Promise<RemedyReport> {
    const { order } = bytesOf(request).length > 0 ? await this.uploads.read("lateOrder", unreadBody(request)) : {};
    return this.adoptions.remedies(id, order);
  }

  @Post("remedies/:remedy/adoption")
  @HttpCode(200)
  remedy(@Param("id") id: string, @Param("remedy") remedy: string, @Query() query: object): Promise<Adoption> {
    return this.adoptions.adopt(id, "remedy", remedy, isDryRun(query));
  }

  @Post("what-ifs/:whatIf/adoption")
  @HttpCode(200)
  whatIf(@Param("id") id: string, @Param("whatIf") whatIf: string, @Query() query: object): Promise<Adoption> {
    return this.adoptions.adopt(id, "what-if", whatIf, isDryRun(query));
  }

  @Post("quotes/:quote/adoption")
  @HttpCode(200)
  async quote(
    @Param("id") id: string,
    @Param("quote") quote: string,
    @Query() query: object,
    @Req() request: Request,
  ): Promise<Adoption> {
    const order = bytesOf(request).length > 0 ? await this.uploads.read("acceptance", unreadBody(request)) : {};
    return this.adoptions.adopt(id, "quote", quote, isDryRun(query), order.id);
  }
}
