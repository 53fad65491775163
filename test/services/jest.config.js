import base from "../../jest.config.js";

export default {
  ...base,
  rootDir: "../..",
  roots: ["test/services"],
  testPathIgnorePatterns: ["/node_modules/"],
  // Generous, since these tests share the machine with the browser tests.
  testTimeout: 900_000,
  // Each file runs a broker and servers of its own.
  maxWorkers: 1,
};
