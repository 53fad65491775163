import { ForbiddenException } from "@nestjs/common";
import type { NestExpressApplication } from "@nestjs/platform-express";
import type { NextFunction, Request, Response } from "express";
import helmet from "helmet";
import { sendProblem } from "../http/problem.filter.js";
import type { Settings } from "../settings.js";
import { bearerIn, type Access } from "./access.js";
import { LIMITS } from "./limits.js";
import { RateLimit } from "./rate-limit.js";

const FLOOR_REPORTS = [
  "lot.started",
  "lot.progressed",
  "lot.paused",
  "lot.finished",
  "machine.failed",
  "machine.repaired",
  "event.retracted",
];
const FLOOR_ONLY = `this token may only read, and send the events ${FLOOR_REPORTS.join(", ")}`;
const EVENTS_ROUTE = /^\/plants\/[^/]+\/events\/?$/i;

/** Every check that comes before a body is read, the cheapest first. */
export function guardHttp(app: NestExpressApplication, access: Access, settings: Settings): void {
  const rate = new RateLimit(settings.requestsPerSecond);
  app.use(
    helmet({
      // TLS ends at a proxy, if anywhere, so insisting on it is the proxy's business.
      strictTransportSecurity: false,
      crossOriginOpenerPolicy: false,
      originAgentCluster: false,
      xFrameOptions: false,
      contentSecurityPolicy: {
        directives: { upgradeInsecureRequests: null, frameAncestors: ["'self'", ...settings.origins] },
      },
    }),
  );
  app.use((request: Request, response: Response, next: NextFunction) => {
    const detail = access.objectionTo(request.headers);
    return detail ? sendProblem(response, { status: 403, detail }) : next();
  });
  if (settings.origins.length > 0) app.enableCors({ origin: settings.origins });
  app.use("/api", async (request: Request, response: Response, next: NextFunction) => {
    const right = access.rightOf(bearerIn(request.headers));
    // Counted apart, so that strangers behind the same proxy cannot use up the share of those with a token.
    const wait = await rate.secondsToWait(`${right} ${request.socket.remoteAddress}`);
    if (wait > 0) {
      const detail = `more than ${rate.perSecond} requests a second; send events in batches, or raise SHOPTWIN_RATE_LIMIT`;
      return sendProblem(response.set("Retry-After", String(wait)), { status: 429, detail });
    }
    if (right === "none") {
      const detail = "send a valid token as Authorization: Bearer <token>";
      return sendProblem(response.set("WWW-Authenticate", "Bearer"), { status: 401, detail });
    }
    const isReading = request.method === "GET" || request.method === "HEAD";
    if (right === "read" && !isReading)
      return sendProblem(response, { status: 403, detail: "this token may only read" });
    if (right === "report" && !isReading && !(request.method === "POST" && EVENTS_ROUTE.test(request.path)))
      return sendProblem(response, { status: 403, detail: FLOOR_ONLY });
    response.locals.right = right;
    next();
  });
  // Only the API takes bodies, so nobody without a token can make the server hold one.
  const isForApi = ({ url = "" }): boolean => /^\/api\//i.test(url);
  app.useBodyParser("raw", { type: isForApi, limit: LIMITS.bodyBytes });
}

/** The one check that needs the body: which events the request's token may send. */
export function requireMaySend({ res }: Request, events: readonly { type: string }[]): void {
  if (res?.locals.right === "write") return;
  const other = events.find(({ type }) => !FLOOR_REPORTS.includes(type));
  if (other) throw new ForbiddenException(`${FLOOR_ONLY}; found ${other.type}`);
}
