// A finished shard: what its outputs encoded, as frames of a length and a value in V8's stored form, and then a hash.
import { createHash } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { EnvironmentError } from '../../adabas/errors.js';
import type { InputFile } from '../../connectors/connector.js';
import { showLocation } from '../../connectors/locations.js';
import { writeWhole } from '../../connectors/publication.js';
import { plainTally } from '../../stages/batch.js';
import type { Encoded } from '../../stages/formats/format.js';
import type { Take } from '../flow.js';
import type { Plan } from '../plan.js';
import { Rejects } from '../rejects.js';
import { Source } from '../source.js';
import { convertAll } from '../threads/convert-all.js';
import { type Checkpoint, WorkFolder } from './checkpoint.js';

type Frame = { output: number; encoded: Encoded } | { read: number; warnings: string[]; sha256: string };

/** The file appears whole or not at all, and with the same rows whoever makes it, so a shard may be run twice. */
export async function runShard(
  plan: Plan,
  checkpoint: Checkpoint,
  position: number,
  signal?: AbortSignal,
): Promise<void> {
  const source = new Source(plan.input, { shard: checkpoint.shards[position], counts: checkpoint.inputs });
  const rejects = new Rejects(plan, checkpoint.inputs);
  const hash = createHash('sha256');
  await writeWhole(plan.job.storage, new WorkFolder(plan).shardAt(position), async (file) => {
    let writing = Promise.resolve();
    const write = (frame: Frame) => {
      const bytes = serialize(frame);
      const length = Buffer.alloc(4);
      length.writeUInt32LE(bytes.length);
      hash.update(bytes);
      return (writing = writing.then(() => file.write(Buffer.concat([length, bytes]))));
    };
    const take: Take = async (output, encoded) => {
      rejects.admit(encoded.tally);
      await write({ output, encoded: { ...encoded, tally: plainTally(encoded.tally) } });
    };
    const read = await convertAll(plan, source, take, signal);
    await write({ read, warnings: [...plan.warnings], sha256: hash.copy().digest('hex') });
  });
}

/** Answers the number of records that the shard read. A damaged shard is removed, so that the next run makes it again. */
export async function replayShard(plan: Plan, location: string, take: Take, signal?: AbortSignal): Promise<number> {
  const { storage } = plan.job;
  const [file] = await storage.inputs(location);
  const hash = createHash('sha256');
  for await (const bytes of framesOf(file)) {
    signal?.throwIfAborted();
    const frame = frameIn(bytes);
    if (!frame) break;
    if ('output' in frame) {
      hash.update(bytes);
      await take(frame.output, frame.encoded);
    } else if (frame.sha256 === hash.copy().digest('hex')) {
      for (const warning of frame.warnings) plan.warnings.add(warning);
      return frame.read;
    }
  }
  await (await storage.connector(location)).remove(location);
  throw new EnvironmentError(
    `${showLocation(location)} was damaged, and has been removed. Run the job again with --resume.`,
  );
}

async function* framesOf(file: InputFile): AsyncGenerator<Buffer> {
  let [held, length, needed] = [[] as Buffer[], 0, 4];
  for await (const chunk of file.read()) {
    held.push(chunk);
    if ((length += chunk.length) < needed) continue;
    let bytes = Buffer.concat(held);
    for (; bytes.length >= (needed = bytes.length < 4 ? 4 : 4 + bytes.readUInt32LE()); bytes = bytes.subarray(needed))
      yield bytes.subarray(4, needed);
    [held, length] = [[bytes], bytes.length];
  }
}

function frameIn(bytes: Buffer): Frame | undefined {
  try {
    return deserialize(bytes) as Frame;
  } catch {
    return undefined;
  }
}
