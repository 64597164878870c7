// Takes an input's bytes out of their wrappers, however those are nested.
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { AdaflowError, DataError, JobError, messageOf } from '../adabas/errors.js';
import { Damage } from '../adabas/framing/cut.js';
import { showNumber } from '../adabas/phrases.js';
import { AwsTape, type Volume } from '../adabas/wrappers/aws-tape.js';
import { DataSets, SIGNATURE_SIZE, type Unwrapper, type Wrapper, wrapperOf } from '../adabas/wrappers/wrapper.js';
import { Xmit } from '../adabas/wrappers/xmit.js';
import { CHUNK_SIZE } from '../connectors/connector.js';
import { piped } from '../connectors/piped.js';
import type { InputOptions } from '../stages/input-options.js';

const DEEPEST = 4;

export interface Unwrapping {
  readonly name: string;
  readonly options: Pick<InputOptions, 'unwrap' | 'dataset'>;
  readonly volume?: Volume;
  /** Gets what is found, from the outside in. */
  readonly found?: { wrapper: Wrapper; dataSets?: DataSets }[];
}

export async function* unwrapped(chunks: AsyncIterable<Buffer>, how: Unwrapping, depth = 0): AsyncGenerator<Buffer> {
  if (how.options.unwrap === false) return void (yield* chunks);
  const file = piped(how.name, () => chunks);
  const wrapper = wrapperOf(await file.head(SIGNATURE_SIZE));
  if (!wrapper) return void (yield* file.read());
  if (depth === DEEPEST)
    throw new DataError(`${how.name} has more than ${DEEPEST} wrappers, which is the limit. Unpack it first.`);
  const dataSets = wrapper === 'gzip' ? undefined : new DataSets(how.options.dataset);
  how.found?.push({ wrapper, dataSets });
  const unwrapper =
    dataSets &&
    (wrapper === 'XMIT' ? new Xmit(dataSets) : new AwsTape(dataSets, how.volume ?? { first: false, last: false }));
  yield* unwrapped(
    unwrapper ? through(unwrapper, file.read(), how.name) : gunzipped(file.read(), how.name),
    how,
    depth + 1,
  );
}

async function* through(unwrapper: Unwrapper, chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of chunks) yield unwrapper.push(chunk, false);
    yield unwrapper.push(Buffer.alloc(0), true);
  } catch (error) {
    if (error instanceof JobError) throw new JobError(`${name}: ${error.message}`);
    throw error instanceof Damage
      ? new DataError(`${name}: byte ${showNumber(error.offset)}: ${error.message}\n${error.advice}`)
      : error;
  }
}

async function* gunzipped(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_SIZE });
  let fed = 0;
  const source = Readable.from(chunks, { highWaterMark: 1 }).on('error', (error) => gunzip.destroy(error));
  source.on('data', ({ length }: Buffer) => (fed += length)).pipe(gunzip);
  try {
    yield* gunzip as AsyncIterable<Buffer>;
    // zlib ends without a word at bytes that begin no further member.
    if (gunzip.bytesWritten < fed) throw new Error(`from byte ${showNumber(gunzip.bytesWritten)} on, it is not gzip`);
  } catch (error) {
    throw error instanceof AdaflowError
      ? error
      : new DataError(
          `${name}: its gzip is damaged or cut off: ${messageOf(error)}.\nCompare its size with the original, and transfer it again in binary.`,
        );
  } finally {
    source.destroy();
  }
}
