// Frees large buffers at once. Left to the garbage collector, they make it walk the whole heap every few batches.
import { MessageChannel, type MessagePort } from 'node:worker_threads';

/** Smaller ones may lie in Node's pool, and are as quickly copied or collected. */
const LEAST = 16 * 1024;

/** The memory of those views that have a large buffer to themselves. The rest of a larger buffer may still be in use. */
export function wholeBuffers(views: readonly (ArrayBufferView | undefined)[]): ArrayBuffer[] {
  const large = views.flatMap((view) =>
    view && view.byteLength === view.buffer.byteLength && view.byteLength >= LEAST ? [view.buffer as ArrayBuffer] : [],
  );
  return [...new Set(large)];
}

let nowhere: MessagePort | undefined;

/** Nothing may read them afterwards. They are handed over to a closed port, as Node 20 has no ArrayBuffer.transfer. */
export function release(views: readonly ArrayBufferView[]): void {
  const buffers = wholeBuffers(views);
  if (buffers.length === 0) return;
  if (!nowhere) (nowhere = new MessageChannel().port1).close();
  nowhere.postMessage(null, buffers);
}
