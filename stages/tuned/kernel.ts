// Loads kernel/, and lays out its memory.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Batch } from '../batch.js';

interface Exports {
  memory: { buffer: ArrayBuffer };
  firstFree(): number;
  reach(end: number): void;
  setInput(input: number, counts: number, little: number): void;
  scan(
    steps: number,
    items: number,
    records: number,
    starts: number,
    ends: number,
    frames: number,
    length: number,
    output: number,
  ): number;
  pairsOf(alphabet: number, pairs: number): void;
  translate(pairs: number, from: number, length: number, to: number): void;
  setBytes(input: number, translation: number, alphabet: number): void;
  beginWrite(slots: number, files: number, nulls: number, usual: number, heap: number): void;
  setDecimalMark(mark: number): void;
  room(text: number, size: number): number;
  setMoves(input: number, translation: number, output: number, little: number): void;
  setBuild(slots: number, index: number, room: number, counts: number): void;
  build(steps: number, items: number, records: number, frames: number, ends: number, output: number): number;
  setKeys(from: number, records: number): void;
  plainTexts(op: number, index: number, places: number, count: number, output: number): number;
  plainIntegers(op: number, index: number, places: number, count: number, output: number): number;
  plainEnd(): number;
  snappy(input: number, length: number, output: number): number;
  write(ops: number, count: number, frames: number, records: number): void;
}

/** The arguments of `general` in kernel/cell.ts. */
type General = (op: number, row: number, record: number, start: number, length: number) => void;

/** Of `move` in kernel/moves.ts. */
type Move = (step: number, start: number, length: number, at: number) => number;

declare const WebAssembly:
  | {
      CompileError: ErrorConstructor;
      Module: new (code: Buffer) => object;
      Instance: new (module: object, imports: object) => { exports: Exports };
    }
  | undefined;

/** Around each region, so that the kernel can read whole vectors at its edges. */
const MARGIN = 64;
/** The kernel's memory never shrinks, so a batch with a large object in it takes the general path. */
export const LARGEST_BATCH = 8 * 1024 * 1024;

/** Whether a batch has its index, and is small enough with it. */
export function isForKernel(batch: Batch): batch is Batch & Required<Pick<Batch, 'values'>> {
  return batch.values !== undefined && batch.bytes.length + batch.values.slots.byteLength <= LARGEST_BATCH * 4;
}

let module: object | undefined;

export class Kernel {
  /** The first byte that no region has. */
  top: number;

  private constructor(readonly exports: Exports) {
    this.top = exports.firstFree() + MARGIN;
  }

  /** Undefined on a processor without vector instructions, or where ulimit -v forbids the address space that it reserves. */
  static create({ general = () => 0, move = () => 0 }: { general?: General; move?: Move } = {}): Kernel | undefined {
    if (typeof WebAssembly === 'undefined') return undefined;
    try {
      module ??= new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#kernel')));
      return new Kernel(new WebAssembly.Instance(module, { cell: { general }, moves: { move } }).exports);
    } catch (error) {
      if (error instanceof RangeError || error instanceof WebAssembly.CompileError) return undefined;
      throw error;
    }
  }

  /** The address of a new region. */
  reserve(size: number): number {
    const address = this.top;
    this.top += Math.ceil(size / MARGIN) * MARGIN + MARGIN;
    this.exports.reach(this.top);
    return address;
  }

  put(data: ArrayBufferView): number {
    const address = this.reserve(data.byteLength);
    this.bytes(address, data.byteLength).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return address;
  }

  /** A function that translates bytes by the first 256 of `alphabet`, and answers the new region. */
  translator(alphabet: number): (from: number, length: number) => number {
    const pairs = this.reserve(2 * 256 * 256);
    this.exports.pairsOf(alphabet, pairs);
    return (from, length) => {
      const to = this.reserve(length);
      this.exports.translate(pairs, from, length, to);
      return to;
    };
  }

  /** Unlike `slice`, this does not fill the copy with zeros first. */
  copyOfBytes(address: number, length: number): Buffer {
    const copy = Buffer.allocUnsafeSlow(length);
    copy.set(this.bytes(address, length));
    return copy;
  }

  copyOfNumbers(address: number, count: number): Int32Array {
    return new Int32Array(this.copyOfBytes(address, count * 4).buffer);
  }

  /** These views hold only until the memory next grows. */
  bytes(address: number, length: number): Buffer {
    return Buffer.from(this.exports.memory.buffer, address, length);
  }

  numbers(address: number, count: number): Int32Array {
    return new Int32Array(this.exports.memory.buffer, address, count);
  }
}
