// A few loops of reading, fitting and writing are several times faster as WebAssembly, which has vector instructions
// and needs no warming up in each thread. Their source is in assembly/. Each has a plain twin in TypeScript that gives
// the same bytes, and that does the work wherever WebAssembly cannot.
import { copyBytes } from "../columns/shared.js";

/** In base 64. The build and the tests define it, with scripts/assembly.ts. Source that is run directly has none. */
declare const COMPILED_ASSEMBLY: string | undefined;

/** TypeScript declares this only together with the browser's own names. */
declare const WebAssembly: {
  readonly Module: new (binary: Uint8Array) => object;
  readonly Instance: new (module: object, imports: object) => { readonly exports: Exports };
};

type Routine = "splitCells" | "scanNumbers" | "codeTexts" | "writeRows" | "garchMaximum";

/** Each takes the parameters that assembly/ gives it. An array is passed as its `byteOffset` in the workspace. */
type Routines = Readonly<Record<Routine, (...parameters: number[]) => number>>;

interface Exports extends Routines {
  readonly memory: { readonly buffer: ArrayBuffer };
  firstFree(): number;
}

interface ArrayKind<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Arrays start at multiples of this, and so waste less than this each. */
const ALIGNMENT = 16;
/** For that waste, and for a caller's few small arrays. */
const SPARE_BYTES = 1 << 16;

/** The only memory that the routines can reach. Each thread has one, and each user overwrites the last one's arrays. */
class Workspace {
  /** Counts the users, so that one can tell whether its arrays are still there. */
  turn = 0;
  private readonly buffer: ArrayBuffer;
  private readonly start: number;
  private free = 0;

  constructor(readonly routines: Exports) {
    this.buffer = routines.memory.buffer;
    this.start = routines.firstFree();
  }

  begin(bytes: number): this | undefined {
    if (this.start + bytes + SPARE_BYTES > this.buffer.byteLength) return undefined;
    this.free = this.start;
    this.turn++;
    return this;
  }

  /** Whether arrays of so many bytes can be taken, beside those that have been. */
  hasRoomFor(bytes: number): boolean {
    return this.free + bytes + SPARE_BYTES <= this.buffer.byteLength;
  }

  /** It holds leftovers. */
  take<T>(kind: ArrayKind<T>, length: number): T {
    const at = ALIGNMENT * Math.ceil(this.free / ALIGNMENT);
    this.free = at + length * kind.BYTES_PER_ELEMENT;
    return new kind(this.buffer, at, length);
  }

  /** Copies an array in, and returns its address. */
  put(array: ArrayBufferView): number {
    const copy = this.take(Uint8Array, array.byteLength);
    copyBytes(array, copy);
    return copy.byteOffset;
  }
}

export type { Workspace };

const thread: { loaded?: { readonly workspace?: Workspace } } = {};

/** The workspace, emptied. Undefined if it has no room for arrays of so many bytes, or if there is none. */
export function workspaceFor(bytes: number): Workspace | undefined {
  return (thread.loaded ??= { workspace: load() }).workspace?.begin(bytes);
}

function load(): Workspace | undefined {
  if (typeof COMPILED_ASSEMBLY === "undefined") return undefined;
  const binary = Uint8Array.from(atob(COMPILED_ASSEMBLY), (character) => character.charCodeAt(0));
  try {
    const imports = { garch: { logarithm: Math.log } };
    return new Workspace(new WebAssembly.Instance(new WebAssembly.Module(binary), imports).exports);
  } catch {
    // Node may run without WebAssembly, a processor may lack its vector instructions, or a cluster's `ulimit -v` may
    // refuse the 10 GB of addresses that Node reserves for it.
    return undefined;
  }
}
