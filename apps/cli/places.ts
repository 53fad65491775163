/** Shows a later error or message where the user wrote what it is about. */
interface Locator {
  error(error: Error): Error;
  message(message: string): string;
}

/** It changes nothing until a command has loaded its scenario. */
export const locator: Locator = { error: (error) => error, message: (message) => message };
