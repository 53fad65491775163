import base from "../../jest.config.js";

export default {
  ...base,
  rootDir: "../..",
  roots: ["test/browser"],
  testPathIgnorePatterns: ["/node_modules/"],
  // Each file runs a browser and a server of its own.
  maxWorkers: 1,
};
