// A thread plans the job again, from the very bytes that the main thread planned it from.
import { Readable } from 'node:stream';
import type { InputFile } from '../../connectors/connector.js';
import { Storage } from '../../connectors/storage.js';
import { asBuffer } from './messages.js';

type SeenFile = Pick<InputFile, 'location' | 'size' | 'identity'> & { head: Uint8Array };

/** By pattern, its files with as much of each as was looked at. */
export type Seen = Map<string, SeenFile[]>;

export class Recorder {
  readonly seen: Seen = new Map();

  constructor(private readonly storage: Storage) {}

  async inputs(pattern: string): Promise<InputFile[]> {
    const files = await this.storage.inputs(pattern);
    const seen =
      this.seen.get(pattern) ??
      files.map(({ location, size, identity }): SeenFile => ({ location, size, identity, head: new Uint8Array() }));
    this.seen.set(pattern, seen);
    return files.map((file, at) => ({
      ...file,
      async head(size) {
        const bytes = await file.head(size);
        if (bytes.length > seen[at]?.head.length) seen[at].head = bytes;
        return bytes;
      },
    }));
  }
}

export function sizeOfSeen(seen: Seen): number {
  return [...seen.values()].flat().reduce((sum, { head }) => sum + head.length, 0);
}

export class Replayer extends Storage {
  constructor(private readonly seen: Seen) {
    super();
  }

  override inputs(pattern: string): Promise<InputFile[]> {
    const files = (this.seen.get(pattern) ?? []).map(({ head, ...file }) => ({
      ...file,
      head: (size: number) => Promise.resolve(asBuffer(head).subarray(0, size)),
      read: () => Readable.from([asBuffer(head)]),
    }));
    return Promise.resolve(files);
  }
}
