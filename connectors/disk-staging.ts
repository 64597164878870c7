// A file is written under a hidden name beside its target, and renamed when the job has succeeded.
import { renameSync } from 'node:fs';
import { type FileHandle, link, mkdir, open, realpath, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import pLimit from 'p-limit';
import { EnvironmentError } from '../adabas/errors.js';
import type { StagedFile, StageOptions } from './connector.js';
import { diskError, unless } from './disk-errors.js';
import { hiddenNames, type HiddenNames } from './disk-recovery.js';
import { showLocation } from './locations.js';

export async function stageOnDisk(location: string, options: StageOptions = {}): Promise<StagedFile> {
  const guarded =
    <A extends unknown[], T>(work: (...args: A) => Promise<T>) =>
    (...args: A) =>
      work(...args).catch((error: unknown) => Promise.reject(diskError('write', showLocation(location), error)));
  const file = await guarded(() => DiskFile.create(location, options))();
  return {
    copies: true,
    write: guarded((...pieces: Buffer[]) => file.write(pieces)),
    close: guarded(() => file.close()),
    ready: guarded(() => file.ready()),
    publish: guarded(() => Promise.resolve().then(() => file.publish())),
    settle: guarded(() => file.settle()),
    discard: guarded(() => file.discard()),
  };
}

export async function retireOnDisk(location: string, owner: string): Promise<StagedFile | undefined> {
  if (!(await stat(location).catch(() => undefined))?.isFile()) return undefined;
  const { earlier } = hiddenNames(location, owner);
  const nothing = () => Promise.resolve();
  return {
    write: nothing,
    close: nothing,
    ready: nothing,
    publish: () =>
      rename(location, earlier).catch((error: unknown) =>
        Promise.reject(diskError('remove', showLocation(location), error)),
      ),
    settle: () => rm(earlier, { force: true }),
    discard: () => rename(earlier, location).catch(unless('ENOENT')),
  };
}

/** Makes a file's folder, and answers what removes that again if it was new and stayed empty. */
export async function folderFor(location: string): Promise<() => Promise<void>> {
  const made = await mkdir(dirname(location), { recursive: true });
  return async () => {
    for (let folder = dirname(location); made && folder.length >= made.length; folder = dirname(folder))
      await rmdir(folder).catch(() => undefined);
  };
}

/** The disk catches up while the job runs, so that little is left to wait for at the end. */
const SYNC_EVERY = 8 * 1024 * 1024;

/** Node has four threads for all files, and those that wait for the disk would keep reads and writes waiting too. */
const inTurn = pLimit(1);

class DiskFile {
  private unsynced = 0;
  private syncing = Promise.resolve();
  private syncDue = false;
  private published = false;
  /** What is known of an earlier file: that it has a second name, that it must be moved to that, or that there is none. */
  private earlier?: 'kept' | 'to move' | 'none';

  private constructor(
    private readonly target: string,
    private readonly names: HiddenNames,
    private readonly handle: FileHandle,
    private readonly removeFolder: () => Promise<void>,
  ) {}

  static async create(location: string, { executable, owner = location }: StageOptions): Promise<DiskFile> {
    const removeFolder = await folderFor(location);
    const existing = await stat(location).catch(unless('ENOENT'));
    if (existing && !existing.isFile()) {
      throw new EnvironmentError(
        `Cannot write ${showLocation(location)}: it is ${existing.isDirectory() ? 'a folder' : 'a device or a pipe, which cannot be replaced at the end of a run'}.`,
      );
    }
    const target = existing ? await realpath(location) : location;
    const names = hiddenNames(target, owner);
    // Whoever could not read the earlier file cannot read the new one.
    const handle = await open(names.staged, 'wx', existing?.mode ?? (executable ? 0o777 : 0o666));
    if (existing) await handle.chmod(existing.mode).catch(unless('EPERM', 'ENOTSUP'));
    return new DiskFile(target, names, handle, removeFolder);
  }

  async write(pieces: Buffer[]): Promise<void> {
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    const { bytesWritten } = await this.handle.writev(pieces);
    // After a short write, the next one says why.
    if (bytesWritten < size) await this.handle.appendFile(Buffer.concat(pieces).subarray(bytesWritten));
    this.unsynced += size;
    if (this.unsynced < SYNC_EVERY || this.syncDue) return;
    this.syncDue = true;
    // A failure is told only once, so it must not be lost.
    await this.syncing;
    this.syncing = inTurn(() => {
      this.unsynced = 0;
      return this.handle.datasync().finally(() => (this.syncDue = false));
    });
    this.syncing.catch(() => undefined);
  }

  async close(): Promise<void> {
    await this.syncing;
    await this.handle.sync();
    await this.handle.close();
  }

  /** A second name keeps the earlier file without ever leaving its place empty. Not every file system has those. */
  async ready(): Promise<void> {
    if (await stat(this.target).catch(unless('ENOENT'))) {
      this.earlier = await link(this.target, this.names.earlier).then(
        () => 'kept' as const,
        () => 'to move' as const,
      );
    } else {
      await writeFile(this.names.absent, '');
      this.earlier = 'none';
    }
  }

  /** It does not wait for the event loop, so that all files of a job change within an instant. */
  publish(): void {
    if (this.earlier === 'to move') {
      renameSync(this.target, this.names.earlier);
      this.earlier = 'kept';
    }
    renameSync(this.names.staged, this.target);
    this.published = true;
  }

  async settle(): Promise<void> {
    await rm(this.earlier === 'none' ? this.names.absent : this.names.earlier, { force: true });
  }

  async discard(): Promise<void> {
    await this.handle.close().catch(() => undefined);
    if (this.earlier === 'kept') await rename(this.names.earlier, this.target);
    else if (this.published) await rm(this.target, { force: true });
    await Promise.all(Object.values(this.names).map((path) => rm(path, { force: true })));
    await this.removeFolder();
  }
}
