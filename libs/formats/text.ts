import { isUtf8 } from "node:buffer";
import { FileError, positionAt } from "./file-error.js";

/**
 * The one place where bytes become text: UTF-8 or UTF-16, with or without a mark, or else Windows-1252 or the encoding
 * that is named. What looks the same on a screen comes out the same, and every line keeps its number.
 * Those who have `uploaded` the text are told of no flag.
 */
export function decodeText(bytes: Uint8Array, file: string, encoding?: string, uploaded?: boolean): string {
  const text =
    decodeUnicode(bytes) ?? (encoding ? decodeAs(bytes, file, encoding) : decodeWestern(bytes, file, uploaded));
  requireText(text, file);
  return withoutFence(
    text
      .replace(/[\0\u200B\uFEFF]/g, "")
      .replace(/[\u00A0\u2007\u202F]/g, " ")
      .replace(/\r+\n|\r+/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)))
      .normalize("NFC"),
  );
}

/** Fixed-width exports pad with NUL, but only binary files have other control characters beside it. */
function requireText(text: string, file: string): void {
  // eslint-disable-next-line no-control-regex
  if (text.includes("\0") && /[\x01-\x08\x0E-\x19]/.test(text)) throw new FileError(file, "is not a text file");
}

function decodeUnicode(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0))
    return new TextDecoder("utf-16be").decode(bytes);
  return isUtf8(bytes) ? new TextDecoder().decode(bytes) : undefined;
}

function decodeAs(bytes: Uint8Array, file: string, encoding: string): string {
  try {
    // Streaming avoids a shortcut in some Node releases that reads Windows-1252 as Latin-1, and so loses the euro sign.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    const isUnknown = (error as NodeJS.ErrnoException).code === "ERR_ENCODING_NOT_SUPPORTED";
    throw new FileError(file, isUnknown ? `the encoding ${encoding} is not known` : `is not valid ${encoding}`);
  }
}

/** UTF-8 for the accented letters, punctuation and mark that Western text uses, with each byte as one character. */
const UTF8_PART = /(\xC2[\xA0-\xBF]|\xC3[\x80-\xBF]|\xE2[\x80-\x84][\x80-\xBF]|\xEF\xBB\xBF)/;
/** What other code pages look like in Windows-1252. */
const FOREIGN = new RegExp(
  [
    /[\x81\x8D\x8F\x90\x9D]/, // bytes that it does not use
    /(?!(.)\1\1\1)[\x80-\xFF]{4}/, // whole words of accents and signs: Cyrillic, Greek, Chinese, Korean
    /\x83.\x83|[\x86-\x89\x98][\x80-\xFF]/, // the first bytes of Japanese characters
    /[a-z][\xA3\xA5\xAF\xB3\xB9\xBE\xBF][a-z]/, // signs inside words: Polish, Slovak
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** Windows-1252. A file that two programs have edited may have UTF-8 in places. */
function decodeWestern(bytes: Uint8Array, file: string, uploaded = false): string {
  const raw = Buffer.from(bytes).toString("latin1");
  requireText(raw, file);
  const parts = raw.split(UTF8_PART);
  const foreign = FOREIGN.exec(parts.map((part, at) => (at % 2 ? " ".repeat(part.length) : part)).join(""));
  if (foreign) {
    throw new FileError(
      file,
      `is neither UTF-8 nor Windows-1252; save it as UTF-8, or name its encoding, as in ${uploaded ? "" : "--encoding "}windows-1251`,
      positionAt(raw, foreign.index),
    );
  }
  const western = decodeAs(bytes, file, "windows-1252");
  let end = 0;
  return parts
    .map((part, at) => {
      end += part.length;
      return at % 2 ? Buffer.from(part, "latin1").toString() : western.slice(end - part.length, end);
    })
    .join("");
}

/** Text copied from a chat or a manual often comes with its code fence. */
function withoutFence(text: string): string {
  if (!text.trimStart().startsWith("```")) return text;
  const body = text.replace(/```.*/, "").trimEnd();
  return body.endsWith("\n```") ? body.slice(0, -3) : body;
}
