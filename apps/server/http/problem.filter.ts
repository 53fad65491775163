import { FileError } from "#formats/file-error";
import { fieldName, InputError } from "#model/input-error";
import { UnavailableError } from "#store/errors";
import { ConflictError } from "#twin/intake/conflict-error";
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from "@nestjs/common";
import type { Response } from "express";
import { STATUS_CODES } from "node:http";
import type { Logger } from "pino";
import { RetiredError } from "../plants/retired-error.js";
import { LIMITS, TooLargeError } from "../security/limits.js";

interface Problem {
  status: number;
  detail: string;
  /** Where in the request the fault is. */
  field?: string;
  /** Every fault in a file, with its place. */
  errors?: FileError["errors"];
}

/** Answers every error as application/problem+json (RFC 9457). */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const problem = problemOf(error);
    if (problem.status >= 500) this.log.error({ err: error }, "a request failed");
    const response = host.switchToHttp().getResponse<Response>();
    if (problem.status === 503) response.set("Retry-After", "1");
    sendProblem(response, problem);
  }
}

export function sendProblem(response: Response, problem: Problem): void {
  const body = { type: "about:blank", title: STATUS_CODES[problem.status], ...problem };
  response.status(problem.status).type("application/problem+json").json(body);
}

function problemOf(error: unknown): Problem {
  if (error instanceof InputError) {
    return {
      status: error instanceof ConflictError ? 409 : error instanceof TooLargeError ? 413 : 400,
      detail: error.message,
      field: fieldName(error.path) || undefined,
    };
  }
  if (error instanceof RetiredError) return { status: 404, detail: error.message };
  if (error instanceof UnavailableError)
    return { status: 503, detail: `${error.message}; a change may or may not be stored, and it is safe to try again` };
  if (error instanceof FileError)
    return { status: error.cause instanceof ConflictError ? 409 : 400, detail: error.message, errors: error.errors };
  if ((error as Error).message === "request entity too large")
    return { status: 413, detail: `the body is too large; the limit is ${LIMITS.bodyBytes} bytes` };
  if (error instanceof HttpException) return { status: error.getStatus(), detail: error.message };
  // Express and its body reader mark the errors that a client caused.
  const { status = 500, message } = error as { status?: number; message: string };
  return status < 500
    ? { status, detail: message }
    : { status: 500, detail: "the server could not do this; its log says why" };
}
