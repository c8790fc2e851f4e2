// The innermost loops, in AssemblyScript. src/wasm/workspace.ts says how they are called.
export { scanNumbers, splitCells } from "./cells";
export { garchDeviances, garchRegressions, garchSums } from "./garch";
export { addPairs } from "./moments";
export { writeRows } from "./rows";
export { codeTexts } from "./texts";

/** Where the memory that callers may use begins. */
export function firstFree(): usize {
  return __heap_base;
}
