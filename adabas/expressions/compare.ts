// Orders two operands. Text is ordered by its bytes on the source machine, and shorter text is padded with blanks.
import type { Codepage } from '../codepages/codepage.js';
import { JobError } from '../errors.js';
import { Fault } from '../fault.js';
import { type Layout, textCodepage } from '../layout.js';
import { Cursor, NULL } from '../records/value-index.js';
import { encodeText, quoted, withoutTrailingBlanks } from '../values/codec.js';
import { DATE_SHAPES, formatDate, parseDate } from '../values/dates.js';
import { compareDecimals, rescale } from '../values/decimal.js';
import { isMinus } from '../values/integers.js';
import {
  combined,
  type DateOperand,
  type Getter,
  mapped,
  type NumberOperand,
  type Operand,
  type TextOperand,
} from './operand.js';

/** What a constant operand is evaluated against. */
export const NO_RECORD = new Cursor();

/** Negative, zero or positive. With `equalityOnly`, only whether it is zero has a meaning. */
export function ordering(left: Operand, right: Operand, layout: Layout, equalityOnly = false): Getter<number> {
  if (left.constant && !right.constant) return mapped(ordering(right, left, layout, equalityOnly), (order) => -order);
  if (left.type === 'null' || right.type === 'null')
    throw new JobError('Nothing equals null. Write is null, or is not null.');
  if (left.type === 'bytes' || right.type === 'bytes') return byteOrdering(left, right, layout);
  if (left.type === 'text' && right.type === 'text') return textOrdering(left, right, layout, equalityOnly);
  if (left.type === 'boolean' && right.type === 'boolean')
    return combined(left.get, right.get, (a, b) => Number(a) - Number(b));
  if (left.type === 'date' && right.type === 'text' && right.constant)
    return numberOrdering(left, dateConstant(left, right));
  if (left.type === 'date' && right.type === 'date') return dateOrdering(left, right);
  if ((left.type === 'number' || left.type === 'date') && right.type === 'number') return numberOrdering(left, right);
  const remedy = REMEDIES[`${left.type} ${right.type}`] ?? '';
  throw new JobError(
    `${left.label} is ${NOUNS[left.type]} and ${right.label} is ${NOUNS[right.type]}, so they cannot be compared.${right.constant ? remedy : ''}`,
  );
}

const REMEDIES: Record<string, string | undefined> = {
  'text number': ' Put the value in single quotes.',
  'number text': ' Write the number without quotes. If the field is a date, give it a type in input.fields.',
};

export const NOUNS = {
  text: 'text',
  number: 'a number',
  date: 'a date',
  bytes: 'bytes',
  boolean: 'true or false',
  null: 'null',
};

function numberOrdering(left: NumberOperand | DateOperand, right: NumberOperand | DateOperand): Getter<number> {
  const value = right.constant ? right.get(NO_RECORD) : null;
  if (value && left.small && left.scale !== undefined) {
    const { units, exact } = rescale(value, left.scale);
    const bound = Number(units);
    if (exact) return mapped(left.small, (small) => small - bound);
  }
  return combined(left.get, right.get, compareDecimals);
}

function dateConstant({ dateType, label }: DateOperand, constant: TextOperand): NumberOperand {
  const text = constant.get(NO_RECORD) ?? '';
  const units = parseDate(dateType, text);
  if (units !== undefined) return { ...constant, type: 'number', get: () => ({ units, scale: 0 }) };
  const { date, time } = DATE_SHAPES[dateType];
  const example = [date && '1960-12-31', time && '23:59:59'].filter(Boolean).join('T');
  throw new JobError(`${label} is a ${dateType}, and ${quoted(text)} is not one. Write it as '${example}'.`);
}

function dateOrdering(left: DateOperand, right: DateOperand): Getter<number> {
  if (left.dateType === right.dateType) return numberOrdering(left, right);
  if (!DATE_SHAPES[left.dateType].date || !DATE_SHAPES[right.dateType].date)
    throw new JobError('A time of day cannot be compared with a date.');
  const midnight = '0000-00-00T00:00:00.000000';
  const moment = (operand: DateOperand) => mapped(isoOf(operand), (iso) => iso + midnight.slice(iso.length));
  return combined(moment(left), moment(right), (a, b) => (a < b ? -1 : Number(a > b)));
}

export function isoOf(operand: DateOperand): Getter<string> {
  return mapped(operand.get, ({ units }) => formatDate(operand.dateType, units));
}

function textOrdering(left: TextOperand, right: TextOperand, layout: Layout, equalityOnly: boolean): Getter<number> {
  const page = left.wide || right.wide ? layout.origin.wide : layout.origin.codepage;
  const { ref } = left;
  if (ref && right.constant && page.blank.length === 1 && textCodepage(ref.field, layout.platform) === page) {
    const wanted = bytesOf(right, page)(NO_RECORD) ?? Buffer.alloc(0);
    return (cursor) => {
      const { bytes, start, length } = ref.find(cursor);
      return length === NULL ? null : comparePadded(bytes, start, length, wanted, page.blank);
    };
  }
  if (equalityOnly)
    return combined(left.get, right.get, (a, b) => Number(withoutTrailingBlanks(a) !== withoutTrailingBlanks(b)));
  const encoded = (operand: TextOperand) => bytesOf({ ...operand, bytes: undefined }, page);
  return combined(encoded(left), encoded(right), (a, b) => comparePadded(a, 0, a.length, b, page.blank));
}

function byteOrdering(left: Operand, right: Operand, layout: Layout): Getter<number> {
  const page = left.type === 'text' && left.wide ? layout.origin.wide : layout.origin.codepage;
  const padded = [left, right].some((side) => side.type === 'text' || (side.type === 'bytes' && side.padded));
  if (!padded && left.size && right.size && left.size !== right.size) {
    throw new JobError(
      `${left.label} has ${left.size} bytes and ${right.label} has ${right.size}, so they never match.`,
    );
  }
  const other =
    right.constant && left.signOf
      ? mapped(bytesOf(right, page), (bytes) => withUsualSign(bytes, left, layout))
      : bytesOf(right, page);
  return combined(bytesOf(left, page), other, (a, b) =>
    padded ? comparePadded(a, 0, a.length, b, page.blank) : a.compare(b),
  );
}

/** A field's bytes come with one plus sign and one minus sign, whichever were stored, so a constant gets the same. */
function withUsualSign(constant: Buffer, { signOf }: Operand, layout: Layout): Buffer {
  const bytes = Buffer.from(constant);
  const { ebcdic } = layout.origin.codepage;
  const shift = signOf?.format === 'P' ? 0 : 4;
  const sign = (bytes[bytes.length - 1] >> shift) & 15;
  if (sign >= 0xa) bytes[bytes.length - 1] ^= (sign ^ (isMinus(sign) ? 0xd : ebcdic ? 0xf : 0xc)) << shift;
  return bytes;
}

/** An operand's bytes on the source machine. Text that is no field is encoded in `page`. */
export function bytesOf(operand: Operand, page: Codepage): Getter<Buffer> {
  if (operand.bytes) return operand.bytes;
  if (operand.type === 'bytes') return operand.get;
  if (operand.type !== 'text')
    throw new JobError(
      `${operand.label} is ${NOUNS[operand.type]} and no field, so it has no bytes. Write them as X'..'.`,
    );
  const get = mapped(operand.get, (text) => encodeText(page, text));
  if (!operand.constant) return get;
  try {
    const bytes = get(NO_RECORD);
    return () => bytes;
  } catch (error) {
    throw error instanceof Fault ? new JobError(`${error.message} Check input.codepage.`) : error;
  }
}

function comparePadded(bytes: Buffer, start: number, length: number, other: Buffer, blank: Buffer): number {
  for (let i = 0; i < length || i < other.length; i++) {
    const a = i < length ? bytes[start + i] : blank[i % blank.length];
    const b = i < other.length ? other[i] : blank[i % blank.length];
    if (a !== b) return a - b;
  }
  return 0;
}
