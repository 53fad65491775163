/** Valid input for which there is no plan, or none was found. The message says which, and why. */
export class ImpossibleError extends Error {
  override readonly name: string = "ImpossibleError";
}
