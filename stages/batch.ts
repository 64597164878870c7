import { Fault } from '../adabas/fault.js';
import type { Note } from '../adabas/notes.js';
import type { Cursor } from '../adabas/records/value-index.js';

/** Records as they were read, kept beside their batch for the reject file. All arrays go by row. */
export interface Source {
  readonly bytes: Buffer;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** In the record's own input file. */
  readonly offsets: Float64Array;
  /** From 1, counted on through all inputs. */
  readonly numbers: Float64Array;
  readonly isns: Uint32Array;
  /** The position of the record's file among the inputs. */
  readonly files: Int32Array;
}

export interface Reject {
  stage?: string;
  readonly fault: Pick<Fault, 'code' | 'message' | 'advice' | 'field' | 'occurrence' | 'response'>;
  readonly number: number;
  readonly offset: number;
  /** 0 if it has none. */
  readonly isn: number;
  readonly routes: number;
  readonly file: number;
  readonly record: Buffer;
}

/** What became of the records that a batch began with. It travels with the batch, so the sums hold at any point. */
export interface Tally {
  read: number;
  added: number;
  filtered: number;
  rejected: number;
  readonly rejects: Reject[];
  /** `shared` ones are from before the outputs part ways. */
  readonly notes: (Note & { count: number; stage?: string; shared?: boolean })[];
  /** Why the input cannot be read beyond this batch. It waits its turn, so that earlier faults are told first. */
  failure?: Error;
  /** Each is told once, however many batches have its key. So the first in the input is told, on any number of threads. */
  warnings?: Record<string, string>;
}

/** Some records. The typed arrays go by record; the Layout says what the bytes mean. */
export interface Batch {
  readonly count: number;
  readonly bytes: Buffer;
  /** Where each record's fields begin and end. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly isns: Uint32Array;
  /** The key RECORD. */
  readonly numbers: Float64Array;
  /** A bit for each of the Layout's routes. */
  readonly routes: Uint32Array;
  /** Each record's row in `source`. */
  readonly rows: Int32Array;
  readonly source: Source;
  /** The value index and each record's frame in it, once the records have been walked. */
  readonly values?: { readonly slots: Int32Array; readonly frames: Int32Array };
  /** Set if the bytes of located records are already those that we would build from them. */
  readonly built?: boolean;
  /** Set if all is done with the batch before the next is begun, so that a stage can lend its buffers and need not copy them. */
  readonly fleeting?: boolean;
  readonly tally: Tally;
}

/** The memory that a batch has as it comes from the input. */
export function arraysOf({ bytes, starts, ends, isns, numbers, routes, rows, source }: Batch): ArrayBufferView[] {
  return [bytes, starts, ends, isns, numbers, routes, rows, source.starts, source.ends, source.offsets, source.files];
}

export function newTally(): Tally {
  return { read: 0, added: 0, filtered: 0, rejected: 0, rejects: [], notes: [] };
}

/** An Error loses its own properties on its way to a file or another thread. */
export function plainTally(tally: Tally): Tally {
  const rejects = tally.rejects.map((one) => ({
    ...one,
    fault: { ...one.fault, message: one.fault.message },
    record: Buffer.from(one.record),
  }));
  return { ...tally, rejects };
}

export function addTally(sum: Tally, more: Tally): void {
  for (const key of ['read', 'added', 'filtered', 'rejected'] as const) sum[key] += more[key];
  for (const reject of more.rejects) sum.rejects.push(reject);
  sum.notes.push(...more.notes);
  sum.failure ??= more.failure;
  if (more.warnings) sum.warnings = { ...more.warnings, ...sum.warnings };
}

export function newSource(bytes: Buffer, count: number): Source {
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  return {
    bytes,
    starts,
    ends,
    offsets: new Float64Array(count),
    numbers: new Float64Array(count),
    isns: new Uint32Array(count),
    files: new Int32Array(count),
  };
}

/** A batch with a record for each row of `source`. Their `starts` and `ends` are for the caller to set. */
export function batchOf(source: Source, tally = newTally()): Batch {
  const count = source.starts.length;
  const rows = new Int32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  const { bytes, isns, numbers } = source;
  return {
    count,
    bytes,
    starts: new Int32Array(count),
    ends: new Int32Array(count),
    isns,
    numbers,
    routes: new Uint32Array(count),
    rows,
    source,
    // Every batch has every key, which keeps V8's access to them fast.
    values: undefined,
    built: false,
    fleeting: false,
    tally,
  };
}

/**
 * Calls `work` for each record, and answers the batch without those for which it answered false or threw a Fault.
 * They are counted as filtered or rejected.
 */
export function sift(batch: Batch, work: (record: number) => boolean | void): Batch {
  const { count: all, tally } = batch;
  let rejected = 0;
  const kept = new Int32Array(all);
  const count = keep(kept, work, (record, fault) => (rejected++, reject(batch, record, fault)));
  tally.filtered += all - count - rejected;
  return count === all ? batch : select(batch, kept.subarray(0, count));
}

/** The loop alone. V8 compiles `work` into it, and would do so again for each small difference between batches. */
function keep(
  kept: Int32Array,
  work: (record: number) => boolean | void,
  fail: (record: number, fault: Fault) => void,
): number {
  let count = 0;
  for (let record = 0; record < kept.length; record++) {
    try {
      if (work(record) !== false) kept[count++] = record;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      fail(record, error);
    }
  }
  return count;
}

export function reject({ source, rows, routes, tally }: Batch, record: number, fault: Fault): void {
  const row = rows[record];
  tally.rejected++;
  tally.rejects.push({
    fault,
    number: source.numbers[row],
    offset: source.offsets[row],
    isn: source.isns[row],
    routes: routes[record],
    file: source.files[row],
    record: source.bytes.subarray(source.starts[row], source.ends[row]),
  });
}

/** The records at these positions, which may repeat. Nothing is counted. */
export function select(batch: Batch, positions: ArrayLike<number>): Batch {
  const count = positions.length;
  const pick = <T extends Int32Array | Uint32Array | Float64Array>(from: T, to: T): T => {
    for (let i = 0; i < count; i++) to[i] = from[positions[i]];
    return to;
  };
  return {
    ...batch,
    count,
    starts: pick(batch.starts, new Int32Array(count)),
    ends: pick(batch.ends, new Int32Array(count)),
    isns: pick(batch.isns, new Uint32Array(count)),
    numbers: pick(batch.numbers, new Float64Array(count)),
    routes: pick(batch.routes, new Uint32Array(count)),
    rows: pick(batch.rows, new Int32Array(count)),
    values: batch.values && { slots: batch.values.slots, frames: pick(batch.values.frames, new Int32Array(count)) },
  };
}

/** Moves the cursor to a record of a batch that has its values. */
export function point(cursor: Cursor, batch: Batch, record: number): Cursor {
  if (!batch.values) throw new Error('The batch has not been decompressed.');
  // Storing an object costs more than comparing it.
  if (cursor.bytes !== batch.bytes) cursor.bytes = batch.bytes;
  if (cursor.slots !== batch.values.slots) cursor.slots = batch.values.slots;
  cursor.frame = batch.values.frames[record];
  cursor.isn = batch.isns[record];
  cursor.number = batch.numbers[record];
  return cursor;
}
