import { z } from 'zod';
import { built, type Layout } from '../adabas/layout.js';
import { RecordWriter } from '../adabas/records/record-writer.js';
import { Cursor, ValueIndex } from '../adabas/records/value-index.js';
import { type Leeway } from '../adabas/values/leeway.js';
import { type Batch, point, sift } from './batch.js';
import { perBatch } from './batch-transform.js';
import { defineStage } from './stage.js';

/** Writes a batch's values out as decompressed records in the layout `to`. */
export function builder(
  from: Layout,
  to: Layout,
  options: { leeway?: Leeway; strictCounts: boolean },
): (batch: Batch) => Batch {
  const writer = new RecordWriter(from, to, options);
  const cursor = new Cursor();
  const same = from.platform === to.platform && from.counts === to.counts && from.nullIndicators === to.nullIndicators;
  return (batch) => {
    if (batch.built && same) return batch;
    const [starts, ends, frames] = [0, 1, 2].map(() => new Int32Array(batch.count));
    const index = (writer.index = new ValueIndex(batch.values?.slots.length));
    writer.overflowed = false;
    const kept = sift({ ...batch, starts, ends, values: { slots: index.slots, frames } }, (record) => {
      starts[record] = writer.sink.at;
      frames[record] = writer.write(point(cursor, batch, record));
      ends[record] = writer.sink.at;
    });
    const values = { slots: index.used, frames: kept.values?.frames ?? frames };
    return { ...kept, bytes: writer.sink.take(), values, built: options.strictCounts || !writer.overflowed };
  };
}

/** No job names this stage. The planner puts it before one that needs the bytes of located records. */
export const build = defineStage({
  name: 'build',
  options: z.strictObject({}),
  plan(_, layout) {
    const to = built(layout);
    return { layout: to, transform: perBatch(builder(layout, to, { strictCounts: true })) };
  },
});
