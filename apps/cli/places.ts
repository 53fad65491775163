let locate = (error: Error): Error => error;

/** Once a scenario is loaded, what goes wrong with it later can be shown where the user wrote it. */
export function locateErrorsWith(locator: (error: Error) => Error): void {
  locate = locator;
}

export function atItsPlace(error: Error): Error {
  return locate(error);
}
