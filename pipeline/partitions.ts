import { JobError } from '../adabas/errors.js';
import type { Reading } from '../adabas/input/reading.js';
import type { InputOptions } from '../stages/input-options.js';

/** Applies `vista`, and checks it and `owners` against the number of files, if that is known. */
export function withPartitions(reading: Reading, { vista, owners }: InputOptions, files?: number): Reading {
  for (const [path, list] of [
    [['owners'], owners],
    [['vista', 'ids'], vista?.ids],
  ] as const) {
    if (list && files !== undefined && !reading.replay && list.length !== files)
      throw new JobError(
        `There ${files === 1 ? 'is 1 input' : `are ${files} inputs`}, and this list has ${list.length}. Give one for each, in their order.`,
        path,
      );
  }
  if (!vista) return reading;
  const { max_partitions: maxPartitions, ids = [], extreme = false } = vista;
  if (files !== undefined && !reading.layout.isns)
    throw new JobError('The input has no ISNs. Unload the partitions with theirs.', ['vista']);
  const highest = ids.length > 0 ? Math.max(...ids) : (files ?? 0);
  if (highest > maxPartitions)
    throw new JobError(`Partition ${highest} is above max_partitions, ${maxPartitions}.`, ['vista']);
  if (new Set(ids).size < ids.length) throw new JobError('Two inputs have the same id.', ['vista', 'ids']);
  return {
    ...reading,
    partitions: extreme ? undefined : ids,
    layout: { ...reading.layout, vista: { maxPartitions, extreme } },
  };
}
