import { fstatSync, type Stats } from 'node:fs';
import { open, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { EnvironmentError, NotFound } from '../adabas/errors.js';
import { allOf, byName, CHUNK_SIZE, type Connector, GLOB, type InputFile } from './connector.js';
import { diskError, unless } from './disk-errors.js';
import { recoverOnDisk } from './disk-recovery.js';
import { folderFor, retireOnDisk, stageOnDisk } from './disk-staging.js';
import { showLocation, STANDARD_INPUT } from './locations.js';
import { piped } from './piped.js';

export const disk: Connector = {
  async inputs(pattern) {
    if (pattern === STANDARD_INPUT) return [piped(pattern, () => guardedChunks(pattern, () => process.stdin))];
    return guarded('read', pattern, async () => {
      // A name is taken as it stands before it is taken for a glob: data sets often have brackets in theirs.
      const literal = await stat(pattern).catch(GLOB.test(pattern) ? unless('ENOENT', 'ENOTDIR') : undefined);
      if (literal) return [inputAt(pattern, literal)];
      const paths = await matches(pattern);
      if (paths.length === 0)
        throw new NotFound(`No file matches ${showLocation(pattern)}. Paths in a job are relative to the job file.`);
      return Promise.all(paths.map(async (path) => inputAt(path, await stat(path))));
    });
  },
  find: (location) =>
    guarded('read', location, () =>
      stat(location).then((stats) => inputAt(location, stats), unless('ENOENT', 'ENOTDIR')),
    ),
  stage: stageOnDisk,
  retire: retireOnDisk,
  recover: recoverOnDisk,
  create: (location, bytes) =>
    guarded('write in', dirname(location), async () => {
      const removeFolder = await folderFor(location);
      const handle = await open(location, 'wx').catch(unless('EEXIST'));
      if (!handle) return undefined;
      const remove = () => rm(location, { force: true }).then(removeFolder);
      await handle
        .writeFile(bytes)
        .finally(() => handle.close())
        .catch((error: Error) => remove().then(() => Promise.reject(error)));
      return remove;
    }),
  rewrite: (location, bytes) => guarded('write', location, () => writeFile(location, bytes, { flag: 'r+' })),
  remove: (location) => guarded('remove', location, () => rm(location, { force: true })),
  removeFolder: (location) => guarded('remove', location, () => rm(location, { force: true, recursive: true })),
};

function guarded<T>(action: string, location: string, work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => Promise.reject(diskError(action, showLocation(location), error)));
}

async function matches(pattern: string): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  // The folders that exist are no pattern, whatever their names look like.
  let cwd = dirname(pattern);
  while (!(await stat(cwd).catch(unless('ENOENT', 'ENOTDIR')))) cwd = dirname(cwd);
  const rest = relative(cwd, pattern).replaceAll('\\', '/').replace(/[()]/g, '\\$&');
  return (await glob(rest, { cwd, absolute: true, expandDirectories: false })).sort(byName);
}

function inputAt(location: string, stats: Stats): InputFile {
  if (stats.isDirectory())
    throw new EnvironmentError(`${showLocation(location)} is a folder. For the files in it, add /* to its name.`);
  const read = (start = 0, end = Infinity) => guardedChunks(location, () => chunksOf(location, stats, start, end));
  if (!stats.isFile()) return piped(location, read);
  return {
    location,
    size: stats.size,
    identity: { modified: stats.mtime.toISOString() },
    head: (size) => allOf(read(0, size)),
    read,
  };
}

/** The next chunk is read while the caller works on one. */
async function* chunksOf(location: string, stats: Stats, start: number, end: number): AsyncGenerator<Buffer> {
  const handle = await open(location);
  const confirm = () => {
    const now = fstatSync(handle.fd);
    if (stats.isFile() && (now.size !== stats.size || now.mtimeMs !== stats.mtimeMs))
      throw new EnvironmentError(
        `${showLocation(location)} changed while it was read. Run the job once its transfer has ended.`,
      );
  };
  const next = async () => {
    const size = Math.min(CHUNK_SIZE, end - start);
    const { buffer, bytesRead } = await handle.read(
      Buffer.allocUnsafeSlow(size),
      0,
      size,
      stats.isFile() ? start : null,
    );
    start += bytesRead;
    // Each chunk is confirmed, or a file that is being overwritten would be reported as damaged.
    confirm();
    return buffer.subarray(0, bytesRead);
  };
  try {
    for (let chunk = await next(); chunk.length > 0;) {
      const following = next();
      following.catch(() => undefined);
      yield chunk;
      chunk = await following;
    }
  } finally {
    void handle.close().catch(() => undefined);
  }
}

async function* guardedChunks(location: string, chunks: () => AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* chunks();
  } catch (error) {
    throw diskError('read', showLocation(location), error);
  }
}
