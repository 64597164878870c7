import type { InputFile } from './connector.js';

/** An input that can be read only once. What `head` takes from it is kept for `read`. */
export function piped(location: string, open: () => AsyncIterable<Buffer>): InputFile {
  let chunks: AsyncIterator<Buffer, unknown> | undefined;
  const held: Buffer[] = [];
  let length = 0;
  const next = async () => {
    const result = await (chunks ??= open()[Symbol.asyncIterator]()).next();
    return result.done ? undefined : result.value;
  };
  return {
    location,
    async head(size) {
      for (let chunk; length < size && (chunk = await next()); length += chunk.length) held.push(chunk);
      return Buffer.concat(held, Math.min(size, length));
    },
    async *read() {
      try {
        for (let chunk; (chunk = held.shift() ?? (await next()));) yield chunk;
      } finally {
        void chunks?.return?.();
      }
    },
  };
}
