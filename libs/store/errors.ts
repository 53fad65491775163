/** Something cannot be done just now. It may or may not have taken effect, and trying again is safe. */
export class UnavailableError extends Error {
  override readonly name: string = "UnavailableError";
}

/** A store that cannot be opened or read until someone mends its settings or upgrades. */
export class StoreError extends Error {
  override readonly name: string = "StoreError";
}
