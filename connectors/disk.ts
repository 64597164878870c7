import { createReadStream, type Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { EnvironmentError } from '../adabas/errors.js';
import { CHUNK_SIZE, type Connector, type InputFile } from './connector.js';
import { diskError, unless } from './disk-errors.js';
import { retireOnDisk, stageOnDisk } from './disk-staging.js';
import { showLocation } from './locations.js';
import { piped } from './piped.js';

export const STANDARD_INPUT = '-';

export const disk: Connector = {
  async inputs(pattern) {
    if (pattern === STANDARD_INPUT) return [piped(pattern, () => chunksOf(pattern, () => process.stdin))];
    try {
      // A name is taken as it stands before it is taken for a glob: data sets often have brackets in theirs.
      const literal = await stat(pattern).catch(/[*?[{]/.test(pattern) ? unless('ENOENT', 'ENOTDIR') : undefined);
      if (literal) return [inputAt(pattern, literal)];
      const paths = await matches(pattern);
      if (paths.length === 0)
        throw new EnvironmentError(
          `No file matches ${showLocation(pattern)}. Paths in a job are relative to the job file.`,
        );
      return await Promise.all(paths.map(async (path) => inputAt(path, await stat(path))));
    } catch (error) {
      throw diskError('read', showLocation(pattern), error);
    }
  },
  stage: stageOnDisk,
  retire: retireOnDisk,
};

/** `part2` comes before `part10`. */
export const byName = new Intl.Collator('en', { numeric: true }).compare;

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
  const open = (end?: number) =>
    chunksOf(location, () => createReadStream(location, { highWaterMark: CHUNK_SIZE, end }));
  if (!stats.isFile()) return piped(location, open);
  return {
    location,
    size: stats.size,
    async head(size) {
      const chunks: Buffer[] = [];
      for await (const chunk of open(size - 1)) chunks.push(chunk);
      return Buffer.concat(chunks);
    },
    async *read() {
      let size = 0;
      for await (const chunk of open()) yield ((size += chunk.length), chunk);
      if (size !== stats.size)
        throw new EnvironmentError(
          `${showLocation(location)} changed its size while it was read. Run the job once its transfer has ended.`,
        );
    },
  };
}

async function* chunksOf(location: string, open: () => AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* open();
  } catch (error) {
    throw diskError('read', showLocation(location), error);
  }
}
