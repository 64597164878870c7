// Options that several stages have.
import { z } from 'zod';
import { within } from '../adabas/errors.js';
import { columnName, type Entry, type Fdt, partsOf } from '../adabas/fdt.js';
import type { Notes } from '../adabas/notes.js';
import { type Leeway, type Liberty, SEEMS_BINARY } from '../adabas/values/leeway.js';

export const expression = z.string().min(1);
export const path = z.string().min(1);
export const wholeNumber = z.int().min(0);
export const codepageName = z.union([z.string(), z.int()]);

/** True for every field, or a list of fields. */
export function forFields(description: string) {
  return z
    .union([z.boolean(), z.array(z.string())])
    .optional()
    .describe(`${description}: true, or a list of fields.`);
}

export const replacement = z
  .string()
  .regex(/^.?$/su, 'Give one character, such as "?".')
  .optional()
  .describe('The character to write for one that the code page lacks, such as "?".');

type Allowed = Partial<Record<Exclude<Liberty, 'replace'>, boolean | string[]>> & { replace?: string };

const CODES = {
  truncate: 'truncated',
  round: 'rounded',
  clamp: 'rounded',
  replace: 'replaced',
  drop_occurrences: 'dropped',
  empty_nulls: 'replaced',
} as const;

export function leewayOf(stage: string, options: Allowed, fdt: Fdt, notes: Notes): Leeway {
  const listed = (liberty: Exclude<Liberty, 'replace'>): ((entry: Entry) => boolean) => {
    const given = options[liberty] ?? false;
    if (!Array.isArray(given)) return () => given;
    const parts = fdt.entries.flatMap(partsOf);
    const entries = given.map(
      (name, at) => parts.find((part) => part.name === name) ?? within([liberty, at], () => fdt.get(name)),
    );
    const names = new Set(
      entries
        .flatMap((entry) => [entry, ...partsOf(entry), ...(entry.kind === 'group' ? fdt.below(entry) : [])])
        .map(({ name }) => name),
    );
    return (entry) => names.has(entry.name);
  };
  const allows: Record<Liberty, (entry: Entry) => boolean> = {
    truncate: listed('truncate'),
    round: listed('round'),
    clamp: listed('clamp'),
    drop_occurrences: listed('drop_occurrences'),
    empty_nulls: listed('empty_nulls'),
    replace: () => options.replace !== undefined,
  };
  return {
    replacement: options.replace ?? '',
    permit: (liberty, entry, message) =>
      allows[liberty](entry) ? notes.counter(CODES[liberty], message, entry) : undefined,
    advice: (liberty, entry) =>
      liberty === 'replace'
        ? `Choose a code page that has it, or allow a substitute with ${stage}: { replace: "?" }.`
        : `To allow that, set ${stage}: { ${liberty}: [${columnName(entry)}] }.`,
    suspicion: (entry) => notes.counter('suspect', SEEMS_BINARY, entry),
  };
}

const UNITS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 };
const SIZE = /^([1-9]\d*) *([kmg]i?)?b?$/i;

/** Bytes, or text such as 100MB and 1GiB. */
export const byteSize = z.union([
  z.int().min(1),
  z.string().regex(SIZE, 'Give a number of bytes, or a size such as 100MB or 1GiB.'),
]);

export function bytesIn(size: z.infer<typeof byteSize>): number {
  const [, count, unit = ''] = SIZE.exec(String(size)) ?? [];
  return Number(count) * UNITS[unit.toLowerCase()];
}
