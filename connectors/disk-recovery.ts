// The hidden files of a run, and what the next run makes of those that a killed one left.
import { createHash, randomBytes } from 'node:crypto';
import { readdir, realpath, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { splitExtension } from '../adabas/file-names.js';
import { diskError, unless } from './disk-errors.js';
import { isShortened, shortName, showLocation } from './locations.js';

/** The new file, the earlier one, and a sign that there was no earlier one. */
export type HiddenNames = Record<'staged' | 'earlier' | 'absent', string>;

const HIDDEN = /^\.(.*)\.adaflow-([0-9a-f]{8})-[0-9a-f]{8}\.(tmp|old|new)$/s;

const tagOf = (owner: string) => createHash('sha256').update(basename(owner)).digest('hex').slice(0, 8);

export function hiddenNames(target: string, owner: string): HiddenNames {
  const stem = join(dirname(target), `.${shortName(target)}.adaflow-${tagOf(owner)}-${randomBytes(4).toString('hex')}`);
  return { staged: `${stem}.tmp`, earlier: `${stem}.old`, absent: `${stem}.new` };
}

/** A run that left a staged file had not published all, so what it did publish is taken back. */
export async function recoverOnDisk(owners: readonly string[]): Promise<void> {
  const left: { path: string; target: string; kind: string }[] = [];
  for (const owner of owners) {
    const sideFiles = `${splitExtension(owner)[0]}.files`;
    for (const folder of new Set([dirname(owner), dirname(await realpath(owner).catch(() => owner)), sideFiles])) {
      for (const name of await readdir(folder).catch(() => [])) {
        const [, target, tag, kind] = HIDDEN.exec(name) ?? [];
        if (tag === tagOf(owner)) left.push({ path: join(folder, name), target: join(folder, target), kind });
      }
    }
  }
  const unfinished = left.some(({ kind }) => kind === 'tmp');
  // The staged files go last, in case this run is killed too.
  for (const { path, target, kind } of left.sort((a, b) => Number(a.kind === 'tmp') - Number(b.kind === 'tmp'))) {
    try {
      if (unfinished && kind === 'old' && !isShortened(target)) await rename(path, target).catch(unless('ENOENT'));
      if (unfinished && kind === 'new') await rm(target, { force: true });
      await rm(path, { force: true });
    } catch (error) {
      throw diskError('clear away', `${showLocation(path)}, which a killed run left`, error);
    }
  }
}
