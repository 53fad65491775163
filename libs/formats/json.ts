import { findNodeAtLocation, parseTree, printParseErrorCode, visit } from "jsonc-parser";
import { MAX_DEPTH, type Document } from "./document.js";
import { FileError, positionAt } from "./file-error.js";

const FAULTS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: "unexpected text; keys and text need straight double quotes",
  InvalidNumberFormat: "a malformed number",
  PropertyNameExpected: "a key in double quotes is expected",
  ValueExpected: "a value is expected",
  ColonExpected: "a colon is missing",
  CommaExpected: "a comma is missing",
  CloseBraceExpected: 'a "}" is missing',
  CloseBracketExpected: 'a "]" is missing',
  EndOfFileExpected: "there is more text after the end",
  UnexpectedEndOfString: "a closing quote is missing",
  InvalidEscapeCharacter: "a backslash must be doubled",
  InvalidCharacter: "a tab or line break inside quotes",
};

const OPTIONS = { allowTrailingComma: true };

/** Comments and trailing commas are allowed. A repeated key is an error, since one of the two would be lost. */
export function parseJson(text: string, file: string): Document {
  return {
    file,
    data: parseStrictly(text) ?? parseWithCare(text, file),
    locate(path) {
      const tree = parseTree(text, [], OPTIONS);
      for (let length = path.length; tree && length >= 0; length--) {
        const node = findNodeAtLocation(tree, path.slice(0, length));
        if (node) return positionAt(text, (node.parent?.type === "property" ? node.parent : node).offset);
      }
      return undefined;
    },
  };
}

/** The built-in parser is several times as fast, but names no place and loses repeated keys. Undefined if in doubt. */
function parseStrictly(text: string): unknown {
  try {
    const data: unknown = JSON.parse(text);
    return keysIn(data, 1) === keysWritten(text) ? data : undefined;
  } catch {
    return undefined;
  }
}

/** NaN if the data nests too deeply, or has a key that is not allowed. */
function keysIn(data: unknown, depth: number): number {
  if (typeof data !== "object" || data === null) return 0;
  if (depth >= MAX_DEPTH) return NaN;
  let keys = 0;
  if (Array.isArray(data)) for (const item of data) keys += keysIn(item, depth + 1);
  else for (const key in data) keys += key === "__proto__" ? NaN : 1 + keysIn(data[key as keyof object], depth + 1);
  return keys;
}

/** In valid JSON, each colon outside quotes follows a key. */
function keysWritten(text: string): number {
  let keys = 0;
  for (let at = 0, isQuoted = false; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isQuoted = !isQuoted;
    else if (character === "\\") at++;
    else if (character === ":" && !isQuoted) keys++;
  }
  return keys;
}

function parseWithCare(text: string, file: string): unknown {
  const fail = (reason: string, offset: number): never => {
    throw new FileError(file, reason, positionAt(text, offset));
  };
  const root: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [root];
  let key = "";
  const add = (value: unknown): void => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const begin = (container: unknown[] | Record<string, unknown>, offset: number): void => {
    add(container);
    if (open.push(container) > MAX_DEPTH) fail(`nests more than ${MAX_DEPTH} levels deep`, offset);
  };
  visit(
    text,
    {
      onObjectBegin: (offset) => begin({}, offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: (value: unknown) => add(value),
      onObjectProperty: (name, offset) => {
        if (name === "__proto__") fail('"__proto__" cannot be a key', offset);
        if (Object.hasOwn(open[open.length - 1], name)) fail(`the key "${name}" is given twice`, offset);
        key = name;
      },
      onError: (code, offset) => fail(`broken JSON: ${FAULTS[printParseErrorCode(code)] ?? "unexpected text"}`, offset),
    },
    OPTIONS,
  );
  return root[0];
}
