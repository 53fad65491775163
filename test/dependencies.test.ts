import { expect, test } from "@jest/globals";
import { readFileSync } from "node:fs";
import { subset } from "semver";

const read = (file: string) => JSON.parse(readFileSync(file, "utf8"));
const { engines } = read("package.json");
const packages = Object.entries<{ engines?: { node?: string }; deprecated?: string }>(
  read("package-lock.json").packages,
);

test("every locked package runs on each Node version that `engines` promises", () => {
  expect(subset("^20.19", engines.node)).toBe(true);
  const narrower = packages.filter(([, own]) => !subset(engines.node, own.engines?.node ?? "*"));
  expect(narrower.map(([path, own]) => `${path} needs ${own.engines?.node}`)).toEqual([]);
});

test("no locked package is deprecated, which installing would warn of", () => {
  expect(packages.filter(([, { deprecated }]) => deprecated).map(([path]) => path)).toEqual([]);
});
