import { createTransformer as swc } from "@swc/jest";

/**
 * Inside jest's sandbox every use of a global is a call into Node, which makes the planner's loops several times slower.
 * Jest's own remedy, `sandboxInjectedGlobals`, does nothing for ES modules. So each module gets them as constants.
 */
const LOCALS =
  "const { Math, Infinity, NaN, Number, String, Boolean, Array, Object, Map, Set, Symbol, Int32Array, Float64Array, Uint8Array } = globalThis;";

export default {
  createTransformer(options) {
    const inner = swc(options);
    const withLocals = (result) => ({ ...result, code: LOCALS + result.code });
    return {
      getCacheKey: (...args) => inner.getCacheKey(...args) + LOCALS,
      process: (...args) => withLocals(inner.process(...args)),
    };
  },
};
