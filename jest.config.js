export default {
  roots: ["libs", "apps", "test"],
  testMatch: ["**/*.test.ts"],
  // These need a broker, a database server, a browser or the installed package; `.ci/run` runs them.
  testPathIgnorePatterns: ["/node_modules/", "<rootDir>/test/(services|browser|package)/"],
  extensionsToTreatAsEsm: [".ts", ".tsx"],
  moduleNameMapper: {
    "^#(model|planner|simulation|twin|formats|workers|store|messaging)/(.*)$": "<rootDir>/libs/$1/$2.ts",
    "^#server/(.*)$": "<rootDir>/apps/server/$1.ts",
    "^#test/(.*)$": "<rootDir>/test/support/$1.ts",
    "^(\\.{1,2}/.*)\\.js$": "$1",
  },
  transform: {
    "\\.tsx?$": [
      "<rootDir>/test/support/transform.js",
      {
        jsc: {
          target: "es2022",
          parser: { syntax: "typescript", decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
        },
      },
    ],
  },
  setupFiles: ["<rootDir>/test/support/compile-less.ts"],
  testTimeout: 120_000,
  maxWorkers: 2,
  // A worker never frees the modules of the files that it has run, and collecting garbage gets slower with each.
  workerIdleMemoryLimit: "700MB",
};
