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
const ID_LISTS = new Set(["routes", "lags", "changeovers", "flows", "forbidden", "for"]);

/** YAML takes some thirty times as long to read as JSON. */
const MAX_MEGABYTES = 10;
const MAX_ALIASED_MEGABYTES = 20;

export function parseYaml(text: string, file: string): Document {
  if (text.length > MAX_MEGABYTES * 2 ** 20)
    throw new FileError(file, `is larger than ${MAX_MEGABYTES} MB, which is too much for YAML; use JSON`);
  // The composer would compare each key with all those before it.
  const [document, second] = new Composer({ merge: true, uniqueKeys: false }).compose(
    shallowTokens(text, file),
    true,
    text.length,
  );
  const [error] = document.errors;
  if (error) throw new FileError(file, `broken YAML: ${error.message}`, positionAt(text, error.pos[0]));
  if (second)
    throw new FileError(file, "broken YAML: a second document begins here", positionAt(text, second.range[0]));
  requireModestAliases(document, text, file);
  visit(document, {
    Map(_, { items }) {
      const keys = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (keys.has(key.value))
          throw new FileError(file, "broken YAML: Map keys must be unique", positionAt(text, key.range?.[0] ?? 0));
        keys.add(key.value);
      }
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

/** A few aliases can stand for gigabytes, so this adds up what they would be if written out. */
function requireModestAliases(document: Yaml, text: string, file: string): void {
  const anchors = new Map<string, { node: Node; size: number; depth: number }>();
  let total = 0;
  visit(document, {
    Value(_, node) {
      const [from, to] = node.range ?? [0, 0];
      if (node.anchor) anchors.set(node.anchor, { node, size: to - from, depth: 0 });
    },
    Alias(_, { source, range }, ancestors) {
      const fail = (reason: string): never => {
        throw new FileError(file, reason, positionAt(text, range?.[0] ?? 0));
      };
      const target = anchors.get(source);
      if (!target) return;
      if (ancestors.includes(target.node)) fail(`the alias *${source} lies inside what it stands for`);
      if ((total += target.size) > MAX_ALIASED_MEGABYTES * 2 ** 20)
        fail(`its aliases stand for more than ${MAX_ALIASED_MEGABYTES} MB`);
      const levels = ancestors.filter(isNode);
      if (levels.length + target.depth > MAX_DEPTH) fail(`nests more than ${MAX_DEPTH} levels deep`);
      levels.forEach((level, at) => {
        const outer = anchors.get(level.anchor ?? "");
        if (outer?.node !== level) return;
        outer.size += target.size;
        outer.depth = Math.max(outer.depth, levels.length - at + target.depth);
      });
    },
  });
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
