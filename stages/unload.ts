import { z } from 'zod';
import { JobError, within } from '../adabas/errors.js';
import { compileTest } from '../adabas/expressions/compile.js';
import { Scope } from '../adabas/records/scope.js';
import { perBatch } from './batch-transform.js';
import { sift } from './batch.js';
import { locator } from './locator.js';
import { expression, path, wholeNumber } from './options.js';
import { defineStage } from './stage.js';

const options = z
  .strictObject({
    limit: wholeNumber.optional().describe('Stop reading once so many records are selected (NUMREC).'),
    start_isn: wholeNumber.optional().describe('Leave out records with a lower ISN (STARTISN).'),
    where: expression.optional().describe('Select the records for which this holds (SELCRIT and SELVAL).'),
    isn_list: path.optional().describe('Write the ISNs of the records that reach the outputs to this file (DDISN).'),
  })
  .describe('Takes the input apart into records and selects among them, as ADAULD does. It is always the first stage.');

export type UnloadOptions = z.infer<typeof options>;

/** The selection. Before it, the planner puts the Unloader, which finds the records in the input's bytes. */
export const unload = defineStage({
  name: 'unload',
  options,
  reads: 'anything',
  plan({ limit = Infinity, start_isn: first = 0, where, isn_list: list }, layout) {
    if (!layout.isns && (first > 0 || list))
      throw new JobError('The input has no ISNs.', [list ? 'isn_list' : 'start_isn']);
    const scope = new Scope(layout);
    const test = where === undefined ? undefined : within(['where'], () => compileTest(where, scope));
    const locate = locator(layout, scope.used);
    let selected = 0;

    const transform = perBatch((batch) => {
      if (!test && first === 0 && selected + batch.count < limit) {
        selected += batch.count;
        return batch;
      }
      // What lies beyond the limit is left as if it had not been read, so the counts do not depend on a batch's size.
      const { tally } = batch;
      let last = selected < limit ? Infinity : 0;
      const kept = sift(batch, (record) => {
        if (selected >= limit) [tally.read, tally.filtered] = [tally.read - 1, tally.filtered - 1];
        if (selected >= limit || batch.isns[record] < first || (test && !test(locate(batch, record)))) return false;
        if (++selected === limit) last = batch.numbers[record];
        return true;
      });
      if (selected < limit) return kept;
      const earlier = tally.rejects.filter(({ number }) => number <= last);
      tally.read -= tally.rejected - earlier.length;
      tally.rejected = earlier.length;
      tally.rejects.splice(0, Infinity, ...earlier);
      tally.failure = undefined;
      transform.emit(ENOUGH);
      return kept;
    });
    return { layout, transform, sequential: limit === Infinity ? undefined : 'its limit counts the records before' };
  },
});

/** The event with which the stage says that it wants no more input. */
export const ENOUGH = 'enough';
