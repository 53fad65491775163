import { UnavailableError } from "#store/errors";
import type { NextFunction, Request, Response } from "express";
import { Bell } from "../patience.js";

/** Lets the requests under way finish when the server stops, and turns new ones away, /health among them. */
export class Draining {
  private open = 0;
  private isDraining = false;
  private readonly bell = new Bell();

  readonly middleware = (_request: Request, response: Response, next: NextFunction): void => {
    if (this.isDraining) return next(new UnavailableError("this server is stopping"));
    this.open++;
    response.once("close", () => --this.open === 0 && this.isDraining && this.bell.ring());
    next();
  };

  async drain(seconds: number): Promise<void> {
    this.isDraining = true;
    if (this.open > 0) await this.bell.wait(seconds);
  }
}
