import { expect, test } from "@jest/globals";
import snappy from "snappyjs";
import { unlz4, unsnappy } from "./codecs.js";

// The service tests cover the forms that the Java client writes. These are the forms of other producers.

test("reads a bare snappy block", () => {
  expect(String(unsnappy(snappy.compress(Buffer.from("lot ".repeat(50)))))).toBe("lot ".repeat(50));
});

test("reads an lz4 frame with a content size, block checksums and a stored block", () => {
  const header = "04224d18" + "78" + "40" + "0e00000000000000" + "00";
  // Two literals, a match of six at distance two, and four more literals.
  const packed = "0a000000" + "22" + "6162" + "0200" + "40" + "63646566" + "ffffffff";
  const stored = "02000080" + "6768" + "ffffffff";
  expect(String(unlz4(Buffer.from(`${header}${packed}${stored}00000000`, "hex")))).toBe("ababababcdefgh");
});
