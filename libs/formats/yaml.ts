import {
  Composer,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  Parser,
  visit,
  type CST,
  type Node,
  type Pair,
  type Document as Yaml,
} from "yaml";
import { MAX_DEPTH, type Document } from "./document.js";
import { FileError, positionAt } from "./file-error.js";

/** The keys whose values are always text. YAML would read `id: 004711` as the number 4711. */
const TEXT_KEYS = new Set([
  "id",
  "name",
  "product",
  "step",
  "family",
  "calendar",
  "order",
  "machine",
  "fromMachine",
  "toMachine",
]);
/** The lists in which `from` and `to` are ids, or whose entries are. */
const ID_LISTS = new Set(["routes", "lags", "changeovers", "flows", "forbidden"]);

/** YAML takes some thirty times as long to read as JSON. */
const MAX_MEGABYTES = 10;

export function parseYaml(text: string, file: string): Document {
  if (text.length > MAX_MEGABYTES * 2 ** 20)
    throw new FileError(file, `is larger than ${MAX_MEGABYTES} MB, which is too much for YAML; use JSON`);
  const [document, second] = new Composer({ merge: true }).compose(shallowTokens(text, file), true, text.length);
  const [error] = document.errors;
  if (error) throw new FileError(file, `broken YAML: ${error.message}`, positionAt(text, error.pos[0]));
  if (second)
    throw new FileError(file, "broken YAML: a second document begins here", positionAt(text, second.range[0]));
  visit(document, {
    Alias(_, { source, range }, ancestors) {
      if (ancestors.some((own) => isNode(own) && own.anchor === source))
        throw new FileError(
          file,
          `the alias *${source} lies inside what it stands for`,
          positionAt(text, range?.[0] ?? 0),
        );
    },
    Scalar(role, node, ancestors) {
      const position = (): ReturnType<typeof positionAt> => positionAt(text, node.range?.[0] ?? 0);
      if (role === "key" && node.value === "__proto__")
        throw new FileError(file, '"__proto__" cannot be a key', position());
      const isTyped = typeof node.value === "number" || typeof node.value === "boolean";
      if (isTyped && (role === "key" || isText(ancestors))) node.value = node.source;
    },
  });
  return {
    file,
    data: dataOf(document, file),
    locate(path) {
      for (let length = path.length; length >= 0; length--) {
        const node = document.getIn(path.slice(0, length), true);
        if (isNode(node) && node.range) return positionAt(text, node.range[0]);
      }
      return undefined;
    },
  };
}

/** The parser keeps its own stack, so it can be stopped before anything recurses or reads on. */
function* shallowTokens(text: string, file: string): Generator<CST.Token> {
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    yield* parser.next(token);
    if (parser.stack.length > MAX_DEPTH)
      throw new FileError(file, `nests more than ${MAX_DEPTH} levels deep`, positionAt(text, parser.offset));
  }
  yield* parser.end();
}

function isText(ancestors: readonly (Yaml | Node | Pair)[]): boolean {
  const [key, list] = ancestors
    .filter(isPair)
    .map((pair) => (isScalar(pair.key) ? String(pair.key.value) : ""))
    .reverse();
  if (isSeq(ancestors.at(-1))) return ID_LISTS.has(key);
  return TEXT_KEYS.has(key) || ((key === "from" || key === "to") && ID_LISTS.has(list));
}

function dataOf(document: Yaml, file: string): unknown {
  try {
    return document.toJS({ maxAliasCount: 10_000 });
  } catch (error) {
    throw new FileError(file, `broken YAML: ${(error as Error).message}`);
  }
}
