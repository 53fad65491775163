import { UnavailableError } from "#store/errors";

/** The plant was retired while this was on its way to it. Asking again finds no plant, or a new one with its id. */
export class RetiredError extends UnavailableError {
  constructor(id: string) {
    super(`the plant "${id}" has been retired`);
  }
}
