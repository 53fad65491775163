// Preloaded into a server. A thread that is about to answer does instead what the file FAULT_FILE says, if anything.
const { isMainThread, parentPort } = process.getBuiltinModule("node:worker_threads");
const { existsSync, readFileSync } = process.getBuiltinModule("node:fs");

if (!isMainThread) {
  const answer = parentPort.postMessage.bind(parentPort);
  parentPort.postMessage = (message) => {
    const fault = existsSync(process.env.FAULT_FILE) && readFileSync(process.env.FAULT_FILE, "utf8");
    if (fault === "crash") process.exit(1);
    if (fault === "hang") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    answer(message);
  };
}
