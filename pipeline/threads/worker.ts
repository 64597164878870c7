// What a worker thread runs.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { exitCodeOf, messageOf } from '../../adabas/errors.js';
import { jobFrom } from '../../config/job.js';
import type { Batch } from '../../stages/batch.js';
import { planJob } from '../plan.js';
import { converter } from './converter.js';
import { type Answer, receivedBatch, sendResults, type Setup } from './messages.js';
import { Replayer } from './recorder.js';

export async function serve(): Promise<void> {
  const port = parentPort as MessagePort;
  const { text, input, seen, ...options } = workerData as Setup;
  const convert = converter(await planJob({ ...(await jobFrom(text, new Replayer(seen))), input }, options));

  let busy = Promise.resolve();
  port.on('message', (batch: Batch) => {
    busy = busy
      .then(async () => sendResults(port, await convert(receivedBatch(batch))))
      .catch((error: unknown) =>
        port.postMessage({ exitCode: exitCodeOf(error), message: messageOf(error) } satisfies Answer),
      );
  });
  port.postMessage('ready' satisfies Answer);
}
