import { Writable } from 'node:stream';
import { type Batch, select, type Tally } from '../stages/batch.js';

/** Hands each batch to every output, with the records of its route. The slowest output sets the pace. */
export function fanOut(branches: readonly { bit: number; stream: Writable }[]): Writable {
  return new Writable({
    objectMode: true,
    highWaterMark: 1,
    write(batch: Batch, _, done) {
      let waiting = branches.length;
      branches.forEach(({ bit, stream }, position) =>
        stream.write(share(batch, bit, position === 0), () => --waiting === 0 && done()),
      );
    },
    final(done) {
      for (const { stream } of branches) stream.end();
      done();
    },
  });
}

/** Every output counts what happened before the fan-out. The first alone carries the details, so they are told once. */
export function share(batch: Batch, bit: number, first: boolean): Batch {
  const { tally: shared, routes } = batch;
  const elsewhere =
    bit === 0 ? 0 : shared.rejects.filter((reject) => reject.routes !== 0 && !(reject.routes & bit)).length;
  const tally: Tally = {
    ...shared,
    rejected: shared.rejected - elsewhere,
    filtered: shared.filtered + elsewhere,
    rejects: first ? [...shared.rejects] : [],
    notes: first ? shared.notes.map((note) => ({ ...note, shared: true })) : [],
    failure: first ? shared.failure : undefined,
  };
  if (bit === 0) return { ...batch, tally };
  const positions: number[] = [];
  for (let record = 0; record < batch.count; record++) if (routes[record] & bit) positions.push(record);
  tally.filtered += batch.count - positions.length;
  return { ...select(batch, positions), tally };
}
