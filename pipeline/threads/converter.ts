import { BatchTransform } from '../../stages/batch-transform.js';
import { arraysOf, type Batch } from '../../stages/batch.js';

import type { Step } from '../chain.js';
import { share } from '../fan-out.js';
import { encoding } from '../flow.js';
import type { Plan } from '../plan.js';
import { release } from '../../stages/release.js';
import type { Results } from './messages.js';

/** Takes a batch through all stages and encoders of a plan whose stages keep nothing from one batch to the next. */
export function converter(plan: Plan): (batch: Batch) => Promise<Results> {
  const encoders = plan.outputs.map((output) => encoding(output, plan.manifest !== undefined));
  return async (batch) => {
    const shared = await through(plan.steps, { ...batch, fleeting: true });
    const results: Results = [];
    for (const [at, { bit, steps }] of plan.outputs.entries())
      results.push(await encoders[at].apply(await through(steps, share(shared, bit, at === 0))));
    // A reject still refers to its record.
    if (results.every(({ tally }) => tally.rejects.length === 0)) release(arraysOf(batch));
    return results;
  };
}

async function through(steps: readonly Step[], batch: Batch): Promise<Batch> {
  for (const { transform } of steps) batch = await (transform as BatchTransform).apply(batch);
  return batch;
}
