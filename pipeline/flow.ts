// The streams of a plan: the job's stages, the fan-out, and each output's stages and encoder.
import { addAbortListener, setMaxListeners } from 'node:events';
import { PassThrough, Readable, type Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { AdaflowError, DataError } from '../adabas/errors.js';
import { BatchTransform } from '../stages/batch-transform.js';
import { type Batch, newTally } from '../stages/batch.js';
import type { Encoded } from '../stages/formats/format.js';
import { totaller } from '../stages/formats/totals.js';
import { ENOUGH } from '../stages/unload.js';
import type { Step } from './chain.js';
import { fanOut } from './fan-out.js';
import type { OutputPlan, Plan } from './plan.js';
import type { Source } from './source.js';

/** Gets what the output at this position has encoded, in the order of its records. */
export type Take = (output: number, encoded: Encoded) => Promise<void>;

/** Answers the number of records that were read, counted before any stage of the user's can lose them. */
export async function flow(plan: Plan, source: Source, take: Take, outer?: AbortSignal): Promise<number> {
  outer?.throwIfAborted();
  const own = new AbortController();
  const { signal } = own;
  // AbortSignal.any would keep every finished run in memory.
  const listening = outer && addAbortListener(outer, () => own.abort(outer.reason));
  setMaxListeners(0, signal);
  const branches = plan.outputs.map(({ bit }) => ({
    bit,
    stream: new PassThrough({ objectMode: true, highWaterMark: 1 }),
  }));
  let read = 0;
  plan.steps[0].transform.once(ENOUGH, () => source.stop()).on('data', ({ tally }: Batch) => (read += tally.read));

  const chains = [
    [Readable.from(source.batches(), { highWaterMark: 1 }), ...plan.steps.map(transformOf), fanOut(branches)],
    ...plan.outputs.map((output, at) => [
      branches[at].stream,
      ...output.steps.map(transformOf),
      encoding(output, plan.manifest !== undefined),
      new Writable({
        objectMode: true,
        highWaterMark: 1,
        write: (encoded: Encoded, _, done) => void take(at, encoded).then(() => done(), done),
      }),
    ]),
  ];
  // The first error is the cause. It stops the other chains, and what they say to that is of no interest.
  await new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    Promise.all(chains.map((streams) => pipeline(streams, { signal }))).then(resolve, (error) => own.abort(error));
  }).finally(() => listening?.[Symbol.dispose]());
  return read;
}

/** An error from a user's own Transform is given its stage's name, in place of a stack trace into ours. */
function transformOf({ transform, name }: Step): Transform {
  if (transform instanceof BatchTransform) return transform;
  const destroy = transform._destroy.bind(transform);
  transform._destroy = (error, done) =>
    destroy(
      error && !(error instanceof AdaflowError) && error.name !== 'AbortError'
        ? new DataError(`The stage ${name} failed: ${error.message}`)
        : error,
      done,
    );
  return transform;
}

export function encoding({ encoder, format }: OutputPlan, withTotals: boolean): BatchTransform<Batch, Encoded> {
  const total = withTotals && encoder.content ? totaller(encoder.content) : undefined;
  const transform = new BatchTransform<Batch, Encoded>({
    notes: encoder.notes,
    each(batch) {
      const { kept, ...encoded } = encoder.encode(batch);
      return { ...encoded, written: kept.count, tally: kept.tally, totals: total?.(kept) };
    },
    end: () => ({ parts: [], rows: [], ...encoder.flush?.(), written: 0, tally: newTally() }),
  });
  transform.stage = format;
  return transform;
}
