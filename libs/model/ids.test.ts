import { expect, it } from "@jest/globals";
import { tidyId } from "./ids.js";

it.each([
  [" 004711  ", "004711"],
  ["Lathe\u00A0 1\t", "Lathe 1"],
  ["\uFEFFSa\u0308ge\u200B\0\0", "Säge"],
  ['="004711"', "004711"],
  ["'004711", "004711"],
  ["'t Hooft", "'t Hooft"],
])("tidies %j to %j", (text, id) => expect(tidyId(text)).toBe(id));
