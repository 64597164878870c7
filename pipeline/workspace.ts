import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Codepage } from '../adabas/codepages/codepage.js';
import type { Job } from '../config/job.js';
import { loadModule } from '../config/modules.js';
import { resolveLocation, showLocation } from '../connectors/locations.js';
import { readText } from '../connectors/read-file.js';
import { Recorder } from './threads/recorder.js';

/** A job's surroundings while it is planned: the files that it reads, and the warnings that it earns. */
export class Workspace {
  readonly warnings = new Set<string>();
  /** Locations that no output may replace. */
  readonly read = new Set<string>();
  /** A hash of each definition and module, in the order in which they were read. */
  readonly digests: string[] = [];
  readonly storage: Recorder;

  constructor(private readonly job: Job) {
    this.storage = new Recorder(job.storage);
  }

  readonly warn = (message: string): void => void this.warnings.add(message);

  resolve(path: string): string {
    return resolveLocation(path, this.job.folder);
  }

  show(path: string): string {
    return showLocation(this.resolve(path));
  }

  readonly readText = async (path: string, options?: { codepage?: Codepage; longest?: number }): Promise<string> => {
    this.read.add(this.resolve(path));
    const text = await readText(this.storage, this.resolve(path), options);
    this.digests.push(createHash('sha256').update(text).digest('hex'));
    return text;
  };

  readonly load = async (path: string): Promise<unknown> => {
    const module = await loadModule(this.resolve(path));
    this.read.add(this.resolve(path));
    this.digests.push(
      createHash('sha256')
        .update(await readFile(this.resolve(path)))
        .digest('hex'),
    );
    return module;
  };
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}
