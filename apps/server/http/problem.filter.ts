import { FileError } from "#formats/file-error";
import { fieldName, InputError } from "#model/input-error";
import { ConflictError } from "#twin/decide";
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from "@nestjs/common";
import type { Response } from "express";
import { STATUS_CODES } from "node:http";
import type { Logger } from "pino";

interface Problem {
  status: number;
  detail: string;
  /** Where in the request the fault is. */
  field?: string;
}

/** Answers every error as application/problem+json (RFC 9457). */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const problem = problemOf(error);
    if (problem.status >= 500) this.log.error({ err: error }, "a request failed");
    const body = { type: "about:blank", title: STATUS_CODES[problem.status], ...problem };
    host.switchToHttp().getResponse<Response>().status(problem.status).type("application/problem+json").json(body);
  }
}

function problemOf(error: unknown): Problem {
  if (error instanceof InputError) {
    return {
      status: error instanceof ConflictError ? 409 : 400,
      detail: error.message,
      field: fieldName(error.path) || undefined,
    };
  }
  if (error instanceof FileError) return { status: 400, detail: error.message };
  if (error instanceof HttpException) return { status: error.getStatus(), detail: error.message };
  // Express and its body reader mark the errors that a client caused.
  const { status = 500, message } = error as { status?: number; message: string };
  return status < 500
    ? { status, detail: message }
    : { status: 500, detail: "the server could not do this; its log says why" };
}
