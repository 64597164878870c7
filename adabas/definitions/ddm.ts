// Natural DDMs, as a listing (.NSD) or in the transfer format of SYSTRANS.
import { JobError } from '../errors.js';
import { Complaints, excerpt } from './source-line.js';

/** A row that names a field, a group or a derived descriptor. Indicators are left out. */
export interface DdmRow {
  readonly name: string;
  readonly longName: string;
  readonly group: boolean;
  readonly repeats: boolean;
  /** Natural's letter, not Adabas's: N is zoned, I is fixed point, U is Unicode. */
  readonly format: string;
  /** Characters, bytes or digits before the point; 0 if none is given. */
  readonly length: number;
  readonly scale: number;
  readonly derived?: true;
}

const LISTING_ROW = /^([GMP ]?)\s*(\d)\s+([A-Z][A-Z0-9_])\s+(\S+)(.*)$/i;
const LISTING_TYPE = /^\s*([A-Z])(?:\s+(\d+)(?:[.,](\d+))?|\s*$|(?=\s))/i;
const TRANSFER_ROW = /^([GMP ])(\d)(\w\w)(.{1,32})(.?)(\d{3})?(\d)?(.?)(.?)/i;
const NO_ROW = /^\s*($|\*|\/\*|DB:|TYPE:|T\s+L\s+DB\b|-\s-\s--|CODEPAGE|(HD|EM|EMU|LE|OPTIONS|SQLTYPE|SP)\s*=|DY\b)/i;
const DESCRIPTOR_COLUMN = 51;

export function looksLikeDdm(text: string): boolean {
  return /^(\d{4} ?)?(DB: *\d+ +FILE:|T L +DB +Name\b)|^\*S\*\*/im.test(text);
}

export function parseDdm(text: string, file: string): DdmRow[] {
  const complaints = new Complaints(file);
  const lines = text.split('\n');
  const transfer = lines.some((line) => /^\*S\*\*/i.test(line));
  const objects = lines.filter((line) => (transfer ? /^\*C\*\*/i : /^(\d{4} ?)?DB: *\d+ +FILE:/i).test(line));
  if (new Set(objects.map((line) => line.trimEnd())).size > 1) {
    throw new JobError(`${file} holds ${objects.length} objects. Save the DDM of this file alone.`);
  }
  const rows: DdmRow[] = [];
  (transfer ? lines : withoutLineNumbers(lines)).forEach((line, index) => {
    const body = transfer ? (/^\*S\*\*(.*)/i.exec(line)?.[1] ?? '') : line;
    if (NO_ROW.test(body)) return;
    complaints.at(index + 1, () => {
      const { descriptor, ...row } = transfer ? transferRow(body) : listingRow(body);
      if (!/^[A-Z]@/i.test(row.longName)) rows.push(/^[SHP]$/.test(descriptor) ? { ...row, derived: true } : row);
    });
  });
  complaints.raise();
  if (rows.length === 0) throw new JobError(`${file} has no DDM rows such as "  1 AA PERSONNEL-ID    A    8".`);
  return rows;
}

function withoutLineNumbers(lines: string[]): string[] {
  const filled = lines.filter((line) => line.trim() !== '');
  if (!filled.every((line) => /^\d{4}/.test(line))) return lines;
  const width =
    filled.every((line) => /^\d{4}( |$)/.test(line)) && filled.some((line) => /^\d{4} \S/.test(line)) ? 5 : 4;
  return lines.map((line) => line.slice(width));
}

type ReadRow = DdmRow & { descriptor: string };

function listingRow(line: string): ReadRow {
  const [, kind, , name, longName, rest] = LISTING_ROW.exec(line) ?? unreadable(line);
  const group = /[GP]/i.test(kind);
  const [, format = '', length, scale] = LISTING_TYPE.exec(rest) ?? (group ? [] : unreadable(line));
  // Only its column tells the descriptor's letter from the others, so it is read only where the columns are intact.
  const aligned = group || line.length - rest.trimStart().length === 41;
  return rowOf({ kind, name, longName, format, length, scale }, aligned ? line.charAt(DESCRIPTOR_COLUMN) : '');
}

function transferRow(line: string): ReadRow {
  const [, kind, , name, longName, format, length, scale, , descriptor] = TRANSFER_ROW.exec(line) ?? unreadable(line);
  return rowOf({ kind, name, longName: longName.trim(), format: format.trim(), length, scale }, descriptor);
}

function rowOf(
  text: Record<'kind' | 'name' | 'longName' | 'format' | 'length' | 'scale', string>,
  descriptor: string,
): ReadRow {
  return {
    name: text.name,
    longName: text.longName,
    group: /[GP]/i.test(text.kind),
    repeats: /[MP]/i.test(text.kind),
    format: text.format.toUpperCase(),
    length: Number(text.length ?? 0),
    scale: Number(text.scale ?? 0),
    descriptor: descriptor.toUpperCase(),
  };
}

function unreadable(line: string): never {
  throw new JobError(`Cannot read ${excerpt(line)} as a DDM row: level, short name, long name, format and length.`);
}
