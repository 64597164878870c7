// Shares a job's batches out among threads. The main thread reads and writes, and converts whatever the others have no
// room for, so it never waits for a thread to start.
import { addAbortListener } from 'node:events';
import { flow, type Take } from '../flow.js';
import { allSteps, type Plan } from '../plan.js';
import { Source } from '../source.js';
import { converter } from './converter.js';
import { workerCount } from './count.js';
import { InOrder } from './in-order.js';
import type { Setup } from './messages.js';
import { sizeOfSeen } from './recorder.js';
import { Thread } from './thread.js';

/** A smaller input is done before a thread has started. */
const WORKERS_FROM = 32 * 2 ** 20;
/** Each thread would hold its own copy of a longer key list. */
const MOST_SEEN = 40 * 2 ** 20;
/** Batches that a thread is given ahead, so that it has work while the main thread is busy. */
const AHEAD = 3;

/** Why the job runs on one thread, whatever `--workers` says. */
export function oneThreadReason(plan: Plan): string | undefined {
  const step = allSteps(plan).find(({ sequential }) => sequential);
  if (step) return `for ${step.name}, ${step.sequential}`;
  if (plan.outputs.some(({ encoder }) => encoder.holdsBack)) return 'an output gathers its records in blocks';
  if (plan.job.input.dataset !== undefined) return 'its data set must be searched for';
  return sizeOfSeen(plan.seen) > MOST_SEEN ? 'its key lists or its first records are large' : undefined;
}

/** What has been detected of an unload, a thread need not try out again. */
function inputFor({ job, input: { reading } }: Plan): Pick<Setup, 'input' | 'settled'> {
  if (reading.kind !== 'compressed' || reading.replay) return { input: job.input, settled: false };
  const { kind, framing, header, unloadLayout, layout } = reading;
  return {
    input: { ...job.input, kind, framing, header, unload_layout: unloadLayout, counts: layout.counts },
    settled: true,
  };
}

/** As `flow`, on as many threads as the job allows and its input is worth. */
export async function convertAll(plan: Plan, source: Source, take: Take, signal?: AbortSignal): Promise<number> {
  const { job, seen } = plan;
  const { general, workersFrom = WORKERS_FROM } = plan.options;
  const workers = workerCount(plan.options.workers);
  const { text } = job;
  const size = source.size;
  if (!text || (size ?? Infinity) < workersFrom || oneThreadReason(plan)) return flow(plan, source, take, signal);

  const here = converter(plan);
  const threads: Thread[] = [];
  const writer = new InOrder(take, workers * AHEAD * 2);
  let [read, bytes] = [0, 0];
  const startThreads = () => {
    while ((size ?? bytes) >= workersFrom && threads.length < workers - 1)
      threads.push(new Thread({ text, seen, general, ...inputFor(plan) }));
  };
  const work = async () => {
    startThreads();
    for await (const batch of source.batches()) {
      signal?.throwIfAborted();
      read += batch.tally.read;
      bytes += batch.bytes.length;
      startThreads();
      for (const { failure } of threads) if (failure) throw failure;
      // A failure of the input keeps its class only on this thread.
      const free = batch.tally.failure ? undefined : threads.find(({ load }) => load < AHEAD);
      await writer.add(free ? free.convert(batch) : Promise.resolve(await here(batch)));
    }
    await writer.end();
  };
  // An input that has stalled must not keep a run from stopping.
  const listening = signal && addAbortListener(signal, () => writer.fail?.(signal.reason));
  try {
    await Promise.race([work(), writer.failed]);
    return read;
  } finally {
    listening?.[Symbol.dispose]();
    writer.stop();
    await Promise.all(threads.map((thread) => thread.close()));
  }
}
