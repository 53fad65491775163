import base from "../../jest.config.js";

export default {
  ...base,
  rootDir: "../..",
  roots: ["test/services"],
  testPathIgnorePatterns: ["/node_modules/"],
  testTimeout: 360_000,
  // Each file runs a broker and servers of its own.
  maxWorkers: 1,
};
