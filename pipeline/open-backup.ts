import { type BackupFile, catalogueOf, checkAgainstBackup, fdtOf, likelyDates } from '../adabas/backup/catalogue.js';
import { backupVersion } from '../adabas/backup/items.js';
import { DataError, JobError, within } from '../adabas/errors.js';
import type { Fdt } from '../adabas/fdt.js';
import type { Reading } from '../adabas/input/reading.js';
import { showBytes, showNumber } from '../adabas/phrases.js';
import { ASK_FOR_ADADCU } from '../adabas/records/backup-scanner.js';
import type { InputFile } from '../connectors/connector.js';
import type { InputOptions } from '../stages/input-options.js';
import type { Definitions } from './definitions.js';
import { HEAD_SIZES, headOf } from './head.js';
import type { Workspace } from './workspace.js';

const VERSIONS_SEEN = ['6.7.1', '7.4.0'];

export async function openBackup(
  input: InputFile,
  options: InputOptions,
  definitions: Definitions,
  workspace: Workspace,
): Promise<Reading> {
  const platform = definitions.platforms.open;
  const { name, version, files } = await readCatalogue(input, options, options.file as number | undefined);
  if (platform.codepage.ebcdic)
    throw new JobError(
      `${name} is an open-systems backup, so its text is not EBCDIC. Give utf-8, iso-8859-1 or the like.`,
      ['codepage'],
    );
  if (!VERSIONS_SEEN.includes(version))
    workspace.warn(
      `${name} is from Adabas ${version}. The layout of backups is known from ${VERSIONS_SEEN.join(' and ')} only; compare some records with the database.`,
    );
  const file =
    options.file === undefined && files.length === 1 ? files[0] : files.find(({ number }) => number === options.file);
  if (!file) {
    const list = files.map((one) => `${one.number} (${one.name})`).join(', ');
    throw new JobError(
      `${options.file === undefined ? `Set file to choose among those of ${name}` : `${name} has no file ${options.file}. It has`}: ${list}.`,
      ['file'],
    );
  }
  const given = definitions.given?.fdt;
  if (given) within(['fdt'], () => checkAgainstBackup(given, file));
  const fdt = definitions.annotated(given ?? fdtOf(file));
  for (const { name: field, type } of given ? [] : likelyDates(file)) {
    const entry = fdt.get(field);
    if (
      entry.kind !== 'field' ||
      entry.type !== 'plain' ||
      Object.entries(options.fields ?? {}).some(([key, one]) => fdt.get(key) === entry && one.type)
    )
      continue;
    workspace.warn(
      `${field} seems to be a date or time, and is shown as its stored number. For ISO 8601, set input.fields: { ${field}: { type: ${type ?? '...'} } }.`,
    );
  }
  return backupReading(fdt, file.number, options, definitions);
}

export function backupReading(fdt: Fdt, file: number, options: InputOptions, { platforms }: Definitions): Reading {
  const [platform, counts] = [platforms.open, options.counts === 2 ? 2 : 1] as const;
  return {
    kind: 'backup',
    file,
    layout: { fdt, form: 'backup', platform, origin: platform, counts, nullIndicators: fdt.hasNulls, isns: true },
  };
}

/** Reads until the wanted file's FDT has been seen, or those of all. */
export async function readCatalogue(
  input: InputFile,
  options: InputOptions,
  wanted?: number,
): Promise<{ name: string; version: string; files: BackupFile[] }> {
  for (const size of HEAD_SIZES) {
    const { name, bytes, size: total } = await headOf(input, size, options);
    const version = backupVersion(bytes);
    if (!version)
      throw new DataError(
        `${name} is not an ADABCK backup: it begins ${showBytes(bytes, 0, bytes.length, 24)}. A mainframe backup (ADASAV) is not read; have ADAULD SAVETAPE unload it.`,
      );
    const { files, complete, damage } = catalogueOf(bytes, bytes.length === total);
    if (complete || files.some(({ number, table }) => number === wanted && table)) return { name, version, files };
    if (damage) throw new DataError(`${name}: byte ${showNumber(damage.offset)}: ${damage.message}\n${damage.advice}`);
    if (bytes.length === total) break;
  }
  throw new DataError(`The FDT was not found in the first 128 MiB of the backup. ${ASK_FOR_ADADCU}`);
}
