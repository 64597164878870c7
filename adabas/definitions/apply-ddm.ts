import { JobError } from '../errors.js';
import { type Entry, Fdt, type Field, isText, repeats, type ValueType } from '../fdt.js';
import type { DdmRow } from './ddm.js';
import { attributesOf } from './print-fdt.js';

/** The Adabas format and length that a Natural field is made from. */
const STORED_AS: Record<string, ((row: DdmRow) => [string, number]) | undefined> = {
  A: (row) => ['A', row.length],
  B: (row) => ['B', row.length],
  I: (row) => ['F', row.length],
  F: (row) => ['G', row.length],
  U: (row) => ['W', row.length * 2],
  N: (row) => ['U', row.length + row.scale],
  P: (row) => ['P', ((row.length + row.scale) >> 1) + 1],
  D: () => ['P', 4],
  T: () => ['P', 7],
  L: () => ['B', 1],
};
const TYPES: Record<string, ValueType | undefined> = { D: 'natural-date', T: 'natural-time', L: 'logical' };

/** Adds a DDM's names, decimals and types to the fields with its short names. The layout stays the FDT's. */
export function applyDdm(fdt: Fdt, given: readonly DdmRow[], file: string, warn: (message: string) => void): Fdt {
  const rows = given.filter((row) => !row.derived);
  const names = new Set([...fdt.entries, ...fdt.derived].map(({ name }) => name));
  const own = (row: DdmRow) => (names.has(row.name) ? row.name : row.name.toUpperCase());
  const strangers = rows.filter((row) => !names.has(own(row)));
  if (strangers.length === rows.length)
    throw new JobError(`No field of ${file} is in the FDT. It may be another file's DDM.`);
  if (strangers.length > 0) {
    warn(
      `${file} has fields that the FDT lacks: ${strangers.map((row) => `${row.longName} (${row.name})`).join(', ')}. Check that both describe this file.`,
    );
  }
  const derived = fdt.derived.map((one) => ({
    ...one,
    longName: given.find((row) => own(row) === one.name)?.longName,
  }));
  return new Fdt(fdt.entries, derived).map((entry) => {
    const all = rows.filter((row) => own(row) === entry.name);
    if (all.length === 0) return entry;
    const row = all.find((one) => agrees(entry, one)) ?? all[0];
    const named = {
      ...entry,
      longName: row.longName,
      aliases: all.filter((one) => one !== row).map((one) => one.longName),
    };
    const numeric = entry.kind === 'field' && !isText(entry) && entry.format !== 'G';
    if (!agrees(entry, row)) {
      const ignored =
        !numeric && (row.scale > 0 || TYPES[row.format]) ? ", and the DDM's decimals or type are not applied" : '';
      const view = row.group
        ? 'a group'
        : `${row.repeats ? 'repeating ' : ''}${row.format}${row.length || ''}${row.scale ? `.${row.scale}` : ''}`;
      warn(
        `${row.longName} (${row.name}) is ${view} in ${file} but ${attributesOf(entry).join(',') || 'a group'} in the FDT. The FDT gives the layout${ignored}.`,
      );
    }
    if (all.some((one) => one.scale !== row.scale)) {
      warn(
        `${file} shows ${entry.name} with different decimals. ${row.longName} with ${row.scale} is used; set scale in input.fields to choose.`,
      );
    }
    if (named.kind !== 'field' || !numeric) return named;
    return {
      ...named,
      scale: named.mask ? 0 : row.scale,
      type: named.mask ? named.type : (TYPES[row.format] ?? 'plain'),
    };
  });
}

function agrees(entry: Entry, row: DdmRow): boolean {
  if (row.group !== (entry.kind === 'group') || row.repeats !== repeats(entry)) return false;
  return entry.kind === 'group' || sameStorage(entry, row);
}

function sameStorage(field: Field, row: DdmRow): boolean {
  // With DT=, Adabas converts the field to Natural's D and T itself.
  if (field.mask && TYPES[row.format]) return true;
  const [format, length] = STORED_AS[row.format]?.(row) ?? [];
  return format === field.format && (length === field.length || field.length === 0 || format === 'W');
}
