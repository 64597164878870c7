import type { MessagePort } from 'node:worker_threads';
import type { JobText } from '../../config/job.js';
import { arraysOf, type Batch, plainTally, type Tally } from '../../stages/batch.js';
import type { Encoded } from '../../stages/formats/format.js';
import type { InputOptions } from '../../stages/input-options.js';
import { wholeBuffers } from '../../stages/release.js';
import type { Seen } from './recorder.js';
// What goes between threads. Large buffers are handed over and not copied, and a Buffer arrives as a plain Uint8Array.

export interface Setup {
  readonly text: JobText;
  /** The job's own, once `each` has been applied. */
  readonly input: InputOptions;
  readonly seen: Seen;
  readonly general?: boolean;
  readonly settled: boolean;
}

/** Of one batch, by output. */
export type Results = Encoded[];

export type Answer = 'ready' | { readonly results: Results } | { readonly exitCode: number; readonly message: string };

export function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

export function sendBatch(port: Pick<MessagePort, 'postMessage'>, batch: Batch): void {
  port.postMessage({ ...batch, tally: plainTally(batch.tally) }, wholeBuffers(arraysOf(batch)));
}

export function receivedBatch(batch: Batch): Batch {
  const bytes = asBuffer(batch.bytes);
  return { ...batch, bytes, source: { ...batch.source, bytes }, tally: receivedTally(batch.tally) };
}

export function sendResults(port: MessagePort, results: Results): void {
  const plain = results.map((encoded) => ({ ...encoded, tally: plainTally(encoded.tally) }));
  port.postMessage(
    { results: plain } satisfies Answer,
    wholeBuffers(results.flatMap(({ parts, own = [] }) => [...parts, ...own])),
  );
}

export function receivedResults(results: Results): Results {
  return results.map((encoded) => ({
    ...encoded,
    parts: encoded.parts.map((part) => part && asBuffer(part)),
    others: encoded.others?.map((other) => ({ ...other, bytes: asBuffer(other.bytes) })),
    tally: receivedTally(encoded.tally),
  }));
}

function receivedTally(tally: Tally): Tally {
  return { ...tally, rejects: tally.rejects.map((reject) => ({ ...reject, record: asBuffer(reject.record) })) };
}
