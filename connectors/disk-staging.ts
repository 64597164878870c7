// A file is written under a hidden name beside its target, and renamed when the job has succeeded.
import { randomBytes } from 'node:crypto';
import { type FileHandle, link, mkdir, open, realpath, rename, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { EnvironmentError } from '../adabas/errors.js';
import type { StagedFile } from './connector.js';
import { diskError, unless } from './disk-errors.js';
import { showLocation } from './locations.js';

export async function stageOnDisk(location: string, { executable = false } = {}): Promise<StagedFile> {
  const guarded =
    <A extends unknown[], T>(work: (...args: A) => Promise<T>) =>
    (...args: A) =>
      work(...args).catch((error: unknown) => Promise.reject(diskError('write', showLocation(location), error)));
  const file = await guarded(() => DiskFile.create(location, executable))();
  return {
    write: guarded((bytes: Buffer) => file.write(bytes)),
    close: guarded(() => file.close()),
    publish: guarded(() => file.publish()),
    settle: guarded(() => file.settle()),
    discard: guarded(() => file.discard()),
  };
}

export async function retireOnDisk(location: string): Promise<StagedFile | undefined> {
  if (!(await stat(location).catch(() => undefined))?.isFile()) return undefined;
  const earlier = hiddenName(location, 'old');
  const nothing = () => Promise.resolve();
  return {
    write: nothing,
    close: nothing,
    publish: () =>
      rename(location, earlier).catch((error: unknown) =>
        Promise.reject(diskError('remove', showLocation(location), error)),
      ),
    settle: () => rm(earlier, { force: true }),
    discard: () => rename(earlier, location).catch(unless('ENOENT')),
  };
}

function hiddenName(target: string, extension: string): string {
  return join(
    dirname(target),
    `.${basename(target).slice(0, 50)}.adaflow-${process.pid}-${randomBytes(4).toString('hex')}.${extension}`,
  );
}

/** The disk catches up while the job runs, so that little is left to wait for at the end. */
const SYNC_EVERY = 32 * 1024 * 1024;

class DiskFile implements StagedFile {
  private unsynced = 0;
  private syncing?: Promise<void>;
  private published = false;
  /** Whether an earlier file is kept under `earlier`. */
  private kept = false;
  private readonly earlier: string;

  private constructor(
    private readonly target: string,
    private readonly staged: string,
    private readonly handle: FileHandle,
    /** The outermost folder that was made for it. */
    private readonly made: string | undefined,
  ) {
    this.earlier = staged.replace(/tmp$/, 'old');
  }

  static async create(location: string, executable: boolean): Promise<DiskFile> {
    const made = await mkdir(dirname(location), { recursive: true });
    const existing = await stat(location).catch(unless('ENOENT'));
    if (existing && !existing.isFile()) {
      throw new EnvironmentError(
        `Cannot write ${showLocation(location)}: it is ${existing.isDirectory() ? 'a folder' : 'a device or a pipe, which cannot be replaced at the end of a run'}.`,
      );
    }
    const target = existing ? await realpath(location) : location;
    const staged = hiddenName(target, 'tmp');
    // Whoever could not read the earlier file cannot read the new one.
    const handle = await open(staged, 'wx', existing?.mode ?? (executable ? 0o777 : 0o666));
    if (existing) await handle.chmod(existing.mode).catch(unless('EPERM', 'ENOTSUP'));
    return new DiskFile(target, staged, handle, made);
  }

  async write(bytes: Buffer): Promise<void> {
    for (let at = 0; at < bytes.length;) at += (await this.handle.write(bytes, at)).bytesWritten;
    this.unsynced += bytes.length;
    if (this.unsynced < SYNC_EVERY) return;
    this.unsynced = 0;
    await this.syncing;
    this.syncing = this.handle.datasync();
    this.syncing.catch(() => undefined);
  }

  async close(): Promise<void> {
    await this.syncing;
    await this.handle.sync();
    await this.handle.close();
  }

  async publish(): Promise<void> {
    // A second name keeps the earlier file without ever leaving its place empty. Not every file system has those.
    const keep = link(this.target, this.earlier).catch(() => rename(this.target, this.earlier));
    this.kept = (await keep.then(() => true, unless('ENOENT'))) ?? false;
    await rename(this.staged, this.target);
    this.published = true;
  }

  async settle(): Promise<void> {
    if (this.kept) await rm(this.earlier, { force: true });
  }

  async discard(): Promise<void> {
    await this.handle.close().catch(() => undefined);
    if (this.kept) await rename(this.earlier, this.target);
    else if (this.published) await rm(this.target, { force: true });
    await Promise.all([this.staged, this.earlier].map((path) => rm(path, { force: true })));
    for (let folder = dirname(this.staged); this.made && folder.length >= this.made.length; folder = dirname(folder)) {
      await rmdir(folder).catch(() => undefined);
    }
  }
}
