import { expect, test } from "@jest/globals";
import { ApiError } from "./http";

test("a refusal names no key of the request, and keeps the user's own names", () => {
  const field = "[0].data.products[0].steps[1].maxTime";
  const detail = `${field}: is less than the timePerLot of step "timePerLot"`;
  expect(new ApiError(400, { field, detail }).message).toBe('is less than the time per lot of step "timePerLot"');
});
