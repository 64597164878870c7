import type { Fault } from '../fault.js';

/** The most bytes that one record may have. Its hex in a reject file must still fit a JavaScript string. */
export const LONGEST_RECORD = 128 * 1024 * 1024;

/** The file cannot be followed beyond `offset`. */
export class Damage extends Error {
  constructor(
    message: string,
    readonly advice: string,
    public offset = 0,
    /** The file ended inside a record, as opposed to holding something that is no record. */
    readonly cutOff = false,
  ) {
    super(message);
  }
}

/** Records, or segments of records, that lie in one buffer. */
export class Cut {
  count = 0;
  /** These three have room for more than `count`. */
  starts: Int32Array;
  ends: Int32Array;
  /** Of each record's first framing byte in the file. */
  offsets: Float64Array;
  /** By position. The segment codes of RDWs, where not 0. */
  readonly segments = new Map<number, number>();
  /** By position. Records whose segments did not fit together. */
  readonly faults = new Map<number, Fault>();
  /** Set if the records bring their own numbers. */
  numbers?: number[];
  /** With those, the position of each record's file among the inputs. */
  files?: number[];
  /** Set if the chunk was copied, so that nothing refers to it any more. */
  copied = false;
  /** Set if nothing after these records can be read. */
  damage?: Damage;

  constructor(
    public bytes: Buffer,
    room = 8,
  ) {
    [this.starts, this.ends, this.offsets] = [new Int32Array(room), new Int32Array(room), new Float64Array(room)];
  }

  add(start: number, end: number, offset: number): void {
    const position = this.count++;
    if (position === this.starts.length) this.grow();
    this.starts[position] = start;
    this.ends[position] = end;
    this.offsets[position] = offset;
  }

  private grow(): void {
    const { starts, ends, offsets } = new Cut(this.bytes, this.count * 2);
    starts.set(this.starts);
    ends.set(this.ends);
    offsets.set(this.offsets);
    [this.starts, this.ends, this.offsets] = [starts, ends, offsets];
  }

  record(position: number): Buffer {
    return this.bytes.subarray(this.starts[position], this.ends[position]);
  }
}

/** Finds the records in a file that arrives in chunks of any size. `last` is set on the final chunk, which may be empty. */
export interface RecordSource {
  push(chunk: Buffer, last: boolean): Cut;
  /** Where the next record begins, if a new source could begin there. */
  boundary?(): number | undefined;
}
