/** Resolves on the first Ctrl-C or SIGTERM. A second one ends the process in the usual way. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      resolve();
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
  });
}

/** For when all work is done, but a connection to a service that has vanished might keep the process alive. */
export function exitSoon(): void {
  setTimeout(() => process.exit(), 500).unref();
}
