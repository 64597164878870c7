import { z } from 'zod';
import { built, type Layout } from '../adabas/layout.js';
import { RecordWriter } from '../adabas/records/record-writer.js';
import { Cursor, ValueIndex } from '../adabas/records/value-index.js';
import type { Leeway } from '../adabas/values/leeway.js';
import { GAP } from '../kernel/contract.js';
import { perBatch } from './batch-transform.js';
import { type Batch, point, sift } from './batch.js';
import { defineStage } from './stage.js';
import { type Built, tunedBuild } from './tuned/build.js';

export interface BuildOptions {
  readonly leeway?: Leeway;
  /** Reject a record whose counts do not fit their bytes. */
  readonly strictCounts: boolean;
  readonly general: boolean;
}

/** Writes a batch's values out as decompressed records in the layout `to`. */
export function builder(from: Layout, to: Layout, options: BuildOptions): (batch: Batch) => Batch {
  const writer = new RecordWriter(from, to, options);
  const tuned = options.general ? undefined : tunedBuild(from, to, options.leeway);
  const cursor = new Cursor();
  const same = from.platform === to.platform && from.counts === to.counts && from.nullIndicators === to.nullIndicators;

  return (batch) => {
    if (batch.built && same) return batch;
    const { bytes, ends, index, frames } = tuned?.(batch) ?? nothingBuilt(batch);
    const starts = new Int32Array(batch.count);
    for (let record = 0, end = 0; record < batch.count; end = ends[record++]) starts[record] = end + GAP;
    const result = { ...batch, bytes, starts, ends, values: { slots: index.slots, frames }, built: true };
    if (!frames.includes(-1)) return result;

    writer.index = index;
    writer.overflowed = false;
    writer.sink.put(bytes);
    const kept = sift(result, (record) => {
      if (frames[record] >= 0) return;
      starts[record] = writer.sink.at;
      frames[record] = writer.write(point(cursor, batch, record));
      ends[record] = writer.sink.at;
    });
    const values = { slots: index.used, frames: kept.values?.frames ?? frames };
    return { ...kept, bytes: writer.sink.take(), values, built: options.strictCounts || !writer.overflowed };
  };
}

function nothingBuilt({ count, values }: Batch): Built {
  const index = new ValueIndex(values?.slots.length);
  return { bytes: Buffer.alloc(0), ends: new Int32Array(count), index, frames: new Int32Array(count).fill(-1) };
}

/** No job names this stage. The planner puts it before one that needs the bytes of located records. */
export const build = defineStage({
  name: 'build',
  options: z.strictObject({}),
  plan(_, layout, { general }) {
    const to = built(layout);
    return { layout: to, transform: perBatch(builder(layout, to, { strictCounts: true, general })) };
  },
});
