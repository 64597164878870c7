// Records as the entries of a sort. Each keeps its input record, because a later stage may still reject it.
import type { ByteSink } from '../../adabas/byte-sink.js';
import { type Batch, batchOf, newSource } from '../batch.js';
import { KEY_AT } from './spill.js';

/** After the key: three numbers of eight bytes, seven of four, the input record, and the record unless it is part of that. */
const HEAD = 52;

/** Where a record's own bytes are. */
export type Stretch = readonly [bytes: Buffer, start: number, end: number];

export interface EntryBatch extends Batch {
  /** By row of `source`, where each entry begins. */
  readonly entries: Int32Array;
}

/** Completes an entry that begins at `start` and has its key. Without `pieces`, it holds the record as it is. */
export function endEntry(
  sink: ByteSink,
  start: number,
  batch: Batch,
  record: number,
  own?: { pieces: readonly Stretch[]; isn: number; number: number },
): void {
  const { source } = batch;
  const row = batch.rows[record];
  const input = source.ends[row] - source.starts[row];
  const shared =
    !own &&
    batch.bytes === source.bytes &&
    batch.starts[record] >= source.starts[row] &&
    batch.ends[record] <= source.ends[row];
  const head = sink.at;
  sink.room(HEAD);
  sink.at += HEAD;
  sink.put(source.bytes, source.starts[row], input);
  if (own) for (const [bytes, from, to] of own.pieces) sink.put(bytes, from, to - from);
  else if (!shared) sink.put(batch.bytes, batch.starts[record], batch.ends[record] - batch.starts[record]);

  const { bytes } = sink;
  bytes.writeUInt32LE(sink.at - start, start);
  bytes.writeDoubleLE(own?.number ?? batch.numbers[record], head);
  bytes.writeDoubleLE(source.numbers[row], head + 8);
  bytes.writeDoubleLE(source.offsets[row], head + 16);
  bytes.writeUInt32LE(own?.isn ?? batch.isns[record], head + 24);
  bytes.writeUInt32LE(source.isns[row], head + 28);
  bytes.writeUInt32LE(batch.routes[record], head + 32);
  bytes.writeUInt32LE(input, head + 36);
  bytes.writeUInt32LE(source.files[row], head + 48);
  bytes.writeUInt32LE(shared ? batch.starts[record] - source.starts[row] : input, head + 40);
  bytes.writeUInt32LE(shared ? batch.ends[record] - source.starts[row] : sink.at - head - HEAD, head + 44);
}

/** Batches of at most `most` records each. */
export function* batchesOfEntries(bytes: Buffer, keySize: number, most: number): Generator<EntryBatch> {
  for (let at = 0; at < bytes.length;) {
    const entries: number[] = [];
    for (; at < bytes.length && entries.length < most; at += bytes.readUInt32LE(at)) entries.push(at);
    const source = newSource(bytes, entries.length);
    const batch = { ...batchOf(source), isns: source.isns.slice(), numbers: source.numbers.slice() };
    entries.forEach((entry, row) => {
      const head = entry + KEY_AT + keySize;
      batch.numbers[row] = bytes.readDoubleLE(head);
      source.numbers[row] = bytes.readDoubleLE(head + 8);
      source.offsets[row] = bytes.readDoubleLE(head + 16);
      batch.isns[row] = bytes.readUInt32LE(head + 24);
      source.isns[row] = bytes.readUInt32LE(head + 28);
      batch.routes[row] = bytes.readUInt32LE(head + 32);
      source.files[row] = bytes.readUInt32LE(head + 48);
      source.starts[row] = head + HEAD;
      source.ends[row] = head + HEAD + bytes.readUInt32LE(head + 36);
      batch.starts[row] = head + HEAD + bytes.readUInt32LE(head + 40);
      batch.ends[row] = head + HEAD + bytes.readUInt32LE(head + 44);
    });
    yield { ...batch, entries: Int32Array.from(entries) };
  }
}
