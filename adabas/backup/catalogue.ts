// The files that a backup holds, and their FDTs.
import { checkEntry } from '../definitions/rules.js';
import { DataError, JobError } from '../errors.js';
import { type Entry, Fdt, type Format, newField, type Option, repeats } from '../fdt.js';
import type { Damage } from '../framing/cut.js';
import { ASK_FOR_ADADCU } from '../records/backup-scanner.js';
import { BackupItems, ItemType } from './items.js';

export interface BackupFile {
  readonly number: number;
  name: string;
  /** The FDT's bytes, once they have been seen. */
  table?: Buffer;
}

const ENTRY_SIZE = 24;
const FORMATS: Record<number, Format | undefined> = { 1: 'A', 4: 'B' };
const OPTION_FLAGS: readonly [number, Option][] = [
  [0x08, 'NU'],
  [0x10, 'MU'],
  [0x20, 'FI'],
  [0x40, 'UQ'],
  [0x80, 'DE'],
  [0x20000, 'LB'],
];
const [PERIODIC, IN_PERIODIC] = [0x01, 0x04];
/** Seen on fields with DT=, SY= and CR, none of which changes the stored bytes. */
const SYSTEM_FLAGS = 0x700000;
const MASK_BYTE = 16;
const MASKS_SEEN: Record<number, string | undefined> = { 3: 'datetime', 7: 'unixtime' };

/** The control blocks come before the FDTs, so the list is complete once each file has its FDT. */
export function catalogueOf(head: Buffer, whole: boolean): { files: BackupFile[]; complete: boolean; damage?: Damage } {
  const { bytes, items, damage } = new BackupItems().push(head, whole);
  const files = new Map<number, BackupFile>();
  for (const { type, file: number, start, end } of items) {
    if (type !== ItemType.ControlBlock && type !== ItemType.Fdt) continue;
    const file = files.get(number) ?? { number, name: '' };
    files.set(number, file);
    if (type === ItemType.Fdt) file.table ??= bytes.subarray(start, end);
    else
      file.name ||= bytes
        .toString('latin1', start + 1, Math.min(start + 17, end))
        .replace(/[^ -~]/g, '')
        .trim();
  }
  const list = [...files.values()];
  return { files: list, complete: list.length > 0 && list.every((file) => file.table), damage };
}

interface Stored {
  readonly name: string;
  readonly level: number;
  readonly code: number;
  readonly length: number;
  readonly flags: number;
  readonly mask: number;
}

function storedEntries({ table = Buffer.alloc(0), number }: BackupFile): Stored[] {
  const count = table.length < 8 ? 0 : (table.readUInt32LE(4) - 4) / ENTRY_SIZE;
  if (!Number.isInteger(count) || count < 1 || 8 + count * ENTRY_SIZE > table.length) {
    throw new DataError(
      `The FDT of file ${number} is not laid out as in the backups that are known. ${ASK_FOR_ADADCU}`,
    );
  }
  return Array.from({ length: count }, (_, position) => {
    const entry = table.subarray(8 + position * ENTRY_SIZE);
    const [level, code] = entry.subarray(2);
    return {
      name: entry.toString('latin1', 0, 2),
      level,
      code,
      length: entry.readUInt32LE(4),
      flags: entry.readUInt32LE(8),
      mask: entry[MASK_BYTE],
    };
  });
}

/** The backup's own FDT. It is refused if it has a format or an option whose code no real backup has shown. */
export function fdtOf(file: BackupFile): Fdt {
  const refuse = (why: string) =>
    new DataError(
      `File ${file.number} of the backup: ${why} Give the file's FDT as input.fdt; it is checked against the backup's. Or: ${ASK_FOR_ADADCU}`,
    );
  const entries = storedEntries(file).map(({ name, level, code, length, flags }): Entry => {
    if (!/^[A-Za-z][A-Za-z0-9]$/.test(name)) throw refuse(`its FDT has the field name ${JSON.stringify(name)}.`);
    if (code === 0) return { kind: 'group', name, level, periodic: Boolean(flags & PERIODIC) };
    const format = FORMATS[code];
    const unknown = OPTION_FLAGS.reduce((rest, [flag]) => rest & ~flag, flags & ~IN_PERIODIC & ~SYSTEM_FLAGS);
    if (!format) throw refuse(`${name} has the format code ${code}, and only those of A and B are known.`);
    if (unknown) throw refuse(`${name} has options whose flags (hex ${(unknown >>> 0).toString(16)}) are not known.`);
    const options = new Set(OPTION_FLAGS.filter(([flag]) => flags & flag).map(([, option]) => option));
    return newField(name, format, length, { level, options });
  });
  try {
    entries.forEach((entry, at) => checkEntry(entry, entries[at - 1], entries[at + 1]));
  } catch (error) {
    throw error instanceof JobError ? refuse(error.message) : error;
  }
  return new Fdt(entries);
}

/** Fields that seem to have a date mask. Two codes are too little evidence to apply it unasked. */
export function likelyDates(file: BackupFile): { name: string; type?: string }[] {
  return storedEntries(file).flatMap(({ name, code, mask }) =>
    code !== 0 && mask ? [{ name, type: MASKS_SEEN[mask] }] : [],
  );
}

/** Checks a user's FDT against all that can be read of the backup's. */
export function checkAgainstBackup(fdt: Fdt, file: BackupFile): void {
  const stored = storedEntries(file);
  const differs = (why: string) => new JobError(`The FDT is not that of file ${file.number} in the backup: ${why}.`);
  stored.forEach(({ name, level, code, length, flags }, at) => {
    const entry = fdt.entries[at] as Entry | undefined;
    if (entry?.name !== name)
      throw differs(`definition ${at + 1} is ${name} there, and ${entry?.name ?? 'missing'} here`);
    const shape = entry.level === level && (entry.kind === 'group') === (code === 0);
    if (!shape || (entry.kind === 'group' && repeats(entry) !== Boolean(flags & PERIODIC)))
      throw differs(`${name} has another place or kind there`);
    if (entry.kind === 'group') return;
    if (entry.length !== length) throw differs(`${name} has the length ${length} there`);
    if (FORMATS[code] ? entry.format !== FORMATS[code] : Object.values(FORMATS).includes(entry.format))
      throw differs(`${name} has another format there`);
    for (const [flag, option] of OPTION_FLAGS) {
      if (option !== 'DE' && option !== 'UQ' && entry.options.has(option) !== Boolean(flags & flag))
        throw differs(`they disagree on ${option} for ${name}`);
    }
  });
  if (fdt.entries.length > stored.length) throw differs(`${fdt.entries[stored.length].name} is not there`);
}
