// An external merge sort. An entry is its length in four bytes, its key, and whatever else the caller wants back.
import { ByteSink } from '../../adabas/byte-sink.js';
import type { Scratch } from '../stage.js';

export const KEY_AT = 4;
/** Bytes of entries that are handed out at once. */
export const PORTION = 256 * 1024;
const LEAST_READ = 16 * 1024;
const LEADING_WORDS = 3;

/** A sorted part of the work file, and the piece of it that is in memory. */
interface Run {
  readonly number: number;
  position: number;
  readonly end: number;
  bytes: Buffer;
  at: number;
}

/** Entries with equal keys keep their order. */
export class Spill {
  /** The caller writes entries here, and calls `mark` after each. */
  sink = new ByteSink(1 << 16);
  private starts: number[] = [];
  private end = 0;
  private readonly runs: Run[] = [];
  private file?: Scratch;

  constructor(
    private readonly keySize: number,
    private readonly memory: number,
    private readonly openFile: () => Promise<Scratch>,
  ) {}

  mark(): void {
    this.starts.push(this.end);
    this.end = this.sink.at;
  }

  /** To be called between batches. */
  async makeRoom(): Promise<void> {
    // The sink doubles when it is full, so it is emptied shortly before.
    if (this.sink.at + this.starts.length * 48 > this.memory * 0.9) await this.writeRun();
  }

  async *sorted(): AsyncGenerator<Buffer> {
    if (this.runs.length === 0) {
      yield* this.inMemory();
      return;
    }
    await this.writeRun();
    this.sink = new ByteSink();
    yield* this.merged();
    await this.close();
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  private *inMemory(): Generator<Buffer> {
    const { bytes } = this.sink;
    const out = new ByteSink();
    for (const start of this.inOrder()) {
      out.put(bytes, start, bytes.readUInt32LE(start));
      if (out.at >= PORTION) yield out.take();
    }
    if (out.at > 0) yield out.take();
  }

  /** The keys' first words are copied side by side, because reaching into each entry would miss the processor's cache. */
  private inOrder(): number[] {
    const { starts, keySize } = this;
    const { bytes } = this.sink;
    const words = Math.min(keySize >> 2, LEADING_WORDS);
    const leading = new Uint32Array(starts.length * words);
    for (let at = 0; at < leading.length; at++)
      leading[at] = bytes.readUInt32BE(starts[Math.floor(at / words)] + KEY_AT + (at % words) * 4);
    const order = (a: number, b: number) => {
      for (let word = 0; word < words; word++) {
        const difference = leading[a * words + word] - leading[b * words + word];
        if (difference !== 0) return difference;
      }
      return compareKeys(bytes, starts[a], bytes, starts[b], keySize);
    };
    return [...starts.keys()].sort(order).map((entry) => starts[entry]);
  }

  private async writeRun(): Promise<void> {
    const position = this.runs.at(-1)?.end ?? 0;
    this.file ??= await this.openFile();
    for (const portion of this.inMemory()) await this.file.append(portion);
    this.runs.push({ number: this.runs.length, position, end: position + this.end, bytes: Buffer.alloc(0), at: 0 });
    [this.starts, this.end, this.sink.at] = [[], 0, 0];
  }

  private async *merged(): AsyncGenerator<Buffer> {
    const heap = this.runs.filter((run) => run.position < run.end);
    const before = (a: Run, b: Run) =>
      (compareKeys(a.bytes, a.at, b.bytes, b.at, this.keySize) || a.number - b.number) < 0;
    for (const run of heap) await this.refill(run);
    for (let at = heap.length >> 1; at >= 0; at--) siftDown(heap, at, before);
    const out = new ByteSink();
    while (heap.length > 0) {
      const [run] = heap;
      const length = run.bytes.readUInt32LE(run.at);
      out.put(run.bytes, run.at, length);
      run.at += length;
      if (run.at === run.bytes.length && run.position === run.end) {
        heap[0] = heap[heap.length - 1];
        heap.pop();
      } else if (missing(run) > 0) await this.refill(run);
      siftDown(heap, 0, before);
      if (out.at >= PORTION) yield out.take();
    }
    if (out.at > 0) yield out.take();
  }

  private async refill(run: Run): Promise<void> {
    const usual = Math.max(Math.min(this.memory / 4 / this.runs.length, PORTION), LEAST_READ);
    while (missing(run) > 0) {
      const rest = run.bytes.subarray(run.at);
      const size = Math.min(Math.max(Math.floor(usual), missing(run)), run.end - run.position);
      [run.bytes, run.at] = [Buffer.allocUnsafeSlow(rest.length + size), 0];
      await this.file?.read(run.bytes.subarray(rest.copy(run.bytes)), run.position);
      run.position += size;
    }
  }
}

/** Bytes of the run's next entry that are not in memory, as far as is known. */
function missing({ bytes, at }: Run): number {
  return at + (at + KEY_AT > bytes.length ? KEY_AT : bytes.readUInt32LE(at)) - bytes.length;
}

/** Of the entries that begin at these places. */
export function compareKeys(one: Buffer, first: number, other: Buffer, second: number, size: number): number {
  for (let at = KEY_AT; at < KEY_AT + size; at++) {
    const order = one[first + at] - other[second + at];
    if (order !== 0) return order;
  }
  return 0;
}

function siftDown<T>(heap: T[], at: number, before: (a: T, b: T) => boolean): void {
  for (let child = at * 2 + 1; child < heap.length; at = child, child = at * 2 + 1) {
    if (child + 1 < heap.length && before(heap[child + 1], heap[child])) child++;
    if (!before(heap[child], heap[at])) return;
    [heap[at], heap[child]] = [heap[child], heap[at]];
  }
}
