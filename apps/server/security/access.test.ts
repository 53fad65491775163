import { expect, test } from "@jest/globals";
import { Access } from "./access.js";

test.each(["127.0.0.1", "127.8.0.1", "::1", "localhost"])("%s needs no token", (host) => {
  expect(new Access({ host, origins: [] }).rightOf(undefined)).toBe("write");
});

test.each(["0.0.0.0", "::", "", "192.0.2.7", "twin.example.com", "127.0.0.1.example.com"])(
  "%j needs a token, or an explicit opt-out",
  (host) => {
    expect(() => new Access({ host, origins: [] })).toThrow("set SHOPTWIN_TOKEN");
    expect(new Access({ host, origins: [], token: "t" }).rightOf("t")).toBe("write");
    expect(new Access({ host, origins: [], allowAnonymous: true }).rightOf(undefined)).toBe("write");
  },
);

test("with only a read token, nobody writes", () => {
  const access = new Access({ host: "::1", origins: [], readToken: "r" });
  expect(["r", "", undefined].map((token) => access.rightOf(token))).toEqual(["read", "none", "none"]);
});
