// The innermost loops, in AssemblyScript. src/base/wasm/workspace.ts says how they are called.
export { scanNumbers, splitCells } from "./cells";
export { garchMaximum } from "./garch-search";

export { writeRows } from "./rows";
export { codeTexts } from "./texts";

/** Where the memory that callers may use begins: past the first word of the heap, which `garchMaximum` writes. */
export function firstFree(): usize {
  return __heap_base + 32;
}
