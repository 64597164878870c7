import { realpath } from 'node:fs/promises';
import { JobError, type JobPath } from '../adabas/errors.js';
import { isUrl, showLocation } from '../connectors/locations.js';

/** Keeps a job from writing one file twice, or over one that it reads. */
export class Targets {
  private readonly claimed: { location: string; path: JobPath | undefined }[] = [];
  private readonly names = new Set<string>();

  constructor(private readonly read: ReadonlySet<string>) {}

  /** For an output that is not planned yet, so that no file beside an earlier one takes its name. */
  reserve(location: string): void {
    this.names.add(location);
  }

  claim(location: string, path: JobPath | undefined): void {
    this.claimed.push({ location, path });
    this.names.add(location);
  }

  taken(location: string): boolean {
    return this.read.has(location) || this.names.has(location);
  }

  /** Whether writing this location would replace a file that the job is known to read or write, or one of `more`. */
  async holds(location: string, more: readonly string[]): Promise<boolean> {
    const own = this.claimed.flatMap((one) => (one.path ? one.location : []));
    return (await Promise.all([...this.read, ...own, ...more].map(identity))).includes(await identity(location));
  }

  async check(others = new Set<string>()): Promise<void> {
    const read = new Set(await Promise.all([...this.read].map(identity)));
    const written = new Set<string>();
    for (const { location, path } of this.claimed) {
      const file = await identity(location);
      const name = `${path ? '' : 'The report '}${showLocation(location)}`;
      if (read.has(file))
        throw new JobError(`${name} would replace a file that the job reads. Choose another name.`, path);
      if (written.has(file)) throw new JobError(`${name} would be written twice. Choose another name.`, path);
      if (path && others.size === others.add(file).size)
        throw new JobError(`${name} is written by another job of this call. Choose another name.`, path);
      written.add(file);
    }
  }
}

async function identity(location: string): Promise<string> {
  if (isUrl(location)) return location;
  const path = await realpath(location).catch(() => location);
  return process.platform === 'linux' ? path : path.toLowerCase();
}
