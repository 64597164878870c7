import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { Kernel, LARGEST_BATCH } from '../../tuned/kernel.js';

const kernel = Kernel.create();
const fixed = kernel?.top ?? 0;

/** The result holds until the next call. */
export function snappy(bytes: Buffer): Uint8Array {
  if (!kernel || bytes.length > LARGEST_BATCH) return snappyCompress(bytes);
  kernel.top = fixed;
  const [input, output] = [kernel.put(bytes), kernel.reserve(32 + Math.ceil((bytes.length * 7) / 6))];
  return kernel.bytes(output, kernel.exports.snappy(input, bytes.length, output) - output);
}
