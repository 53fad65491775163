/** Serves single calls with a handler of many. Calls that come while it is at work go together into its next batch. */
export function gathering<In, Out>(handle: (items: In[]) => Promise<Out[]>, most: number): (item: In) => Promise<Out> {
  const waiting: { item: In; resolve(result: Out): void; reject(error: unknown): void }[] = [];
  let isAtWork = false;
  const work = async (): Promise<void> => {
    isAtWork = true;
    // The embedded database never yields to the network, so give what has already arrived a chance to join.
    await new Promise(setImmediate);
    while (waiting.length > 0) {
      const batch = waiting.splice(0, most);
      await handle(batch.map(({ item }) => item)).then(
        (results) => batch.forEach(({ resolve }, index) => resolve(results[index])),
        (error: unknown) => batch.forEach(({ reject }) => reject(error)),
      );
    }
    isAtWork = false;
  };
  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject });
      if (!isAtWork) void work();
    });
}
