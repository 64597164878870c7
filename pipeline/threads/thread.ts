import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { EnvironmentError, errorFor } from '../../adabas/errors.js';
import type { Batch } from '../../stages/batch.js';
import { type Answer, receivedResults, type Results, sendBatch, type Setup } from './messages.js';

/** Batches are freed by hand, so little garbage is left. V8's own size would only add to the memory. */
const YOUNG_MIB = 12;

/** A worker thread, as the main thread sees it. It answers in the order in which it is asked. */
export class Thread {
  private ready = false;
  private readonly waiting: { resolve(results: Results): void; reject(error: Error): void }[] = [];
  private readonly worker: Worker;
  /** Why it has died. */
  failure?: Error;

  constructor(setup: Setup) {
    this.worker = new Worker(createRequire(import.meta.url).resolve('#worker'), {
      workerData: setup,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MIB },
    });
    this.worker.on('message', (answer: Answer) => {
      if (answer === 'ready') this.ready = true;
      else if ('results' in answer) this.waiting.shift()?.resolve(receivedResults(answer.results));
      else
        this.waiting
          .shift()
          ?.reject(answer.exitCode === 1 ? new Error(answer.message) : errorFor(answer.exitCode, answer.message));
    });
    this.worker.on('error', (error) => {
      this.failure = new EnvironmentError(
        `A worker thread failed: ${error.message}\nTo do without them, run with --workers 1.`,
      );
      for (const one of this.waiting.splice(0)) one.reject(this.failure);
    });
  }

  /** The batches that it has still to answer; endless until it has started. */
  get load(): number {
    return this.ready ? this.waiting.length : Infinity;
  }

  convert(batch: Batch): Promise<Results> {
    sendBatch(this.worker, batch);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    for (const one of this.waiting.splice(0)) one.reject(new Error('The run has ended.'));
    await this.worker.terminate();
  }
}
