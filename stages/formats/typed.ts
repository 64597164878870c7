// What Parquet and PostgreSQL have in common: columns with types, and values that no such type holds.
import { z } from 'zod';
import { Fault } from '../../adabas/fault.js';
import { digitsOf, type Field } from '../../adabas/fdt.js';
import { kindOf } from '../../adabas/values/codec.js';
import { DATE_SHAPES, type DateType } from '../../adabas/values/dates.js';
import { floatReader } from '../../adabas/values/floats.js';
import { rangeOf, type Reader } from '../../adabas/values/integers.js';
import type { Showing } from './shown.js';

export const typedOptions = {
  bad_dates: z
    .union([z.null(), z.enum(['reject', 'null'])])
    .optional()
    .describe('For an impossible date, or a Natural time without a date. Default: reject.'),
  round: z.boolean().optional().describe('Round IBM floats of 8 bytes that have more bits than a double.'),
};

export type ColumnType =
  | { readonly kind: 'text' | 'hex' | 'float' | 'logical' | 'date' | 'time' }
  | { readonly kind: 'timestamp'; readonly fraction: number }
  | { readonly kind: 'integer'; readonly bits: 16 | 32 | 64 }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number };

/** The narrowest type that holds every value of the field. */
export function columnType(field: Field): ColumnType {
  const kind = kindOf(field);
  if (kind === 'date') {
    const { date, time, fraction } = DATE_SHAPES[field.type as DateType];
    return date && time ? { kind: 'timestamp', fraction } : { kind: date ? 'date' : 'time' };
  }
  if (kind !== 'decimal') return { kind };
  const bits = field.scale === 0 && ([16, 32, 64] as const).find((size) => rangeOf(field)[1] < 1n << BigInt(size - 1));
  return bits
    ? { kind: 'integer', bits }
    : { kind, precision: Math.max(digitsOf(field), field.scale), scale: field.scale };
}

export function mayShowNull(field: Field, { emptyIsNull }: Showing): boolean {
  return field.options.has('NC') || kindOf(field) === 'date' || (emptyIsNull && field.options.has('NU'));
}

/** Makes sure that each value that is shown fits its column's type. */
export function typed(how: Showing, options: z.infer<z.ZodObject<typeof typedOptions>>): Showing {
  const nullDates = options.bad_dates === null || options.bad_dates === 'null';
  const adapt: Showing['adapt'] = (field, read) => {
    if (field.format === 'G' && field.length === 8) return asDouble(field, read, how, options.round);
    if (kindOf(field) !== 'date') return read;
    const nulled = how.notes.counter('replaced', 'An impossible date became null.', field);
    return (bytes, start, length) => {
      try {
        const text = read(bytes, start, length);
        if (field.type === 'natural-time' && text?.[2] === ':')
          throw new Fault('bad-date', `${text} has no date, and a timestamp needs one.`);
        return text;
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (!nullDates)
          throw new Fault(error.code, error.message, 'To write null in its place, set bad_dates: null on the output.');
        return (nulled(), null);
      }
    };
  };
  return { ...how, adapt };
}

function asDouble(
  field: Field,
  read: Reader<string | null>,
  { layout, notes }: Showing,
  round = false,
): Reader<string | null> {
  const exact = floatReader(field, layout.platform);
  const rounded = notes.counter('rounded', 'The float was rounded to the nearest double.', field);
  return (bytes, start, length) => {
    const { units, power } = exact(bytes, start, length);
    if (BigInt(Number(units)) === units) return read(bytes, start, length);
    if (!round)
      throw new Fault(
        'inexact',
        `${read(bytes, start, length)} has more bits than a double.`,
        'To allow that, set round: true on the output.',
      );
    return (rounded(), String(Number(units) * 2 ** power));
  };
}
