// How one value stands in a flat file, and how COBOL describes that.
import type { ByteSink } from '../../../adabas/byte-sink.js';
import type { Codepage } from '../../../adabas/codepages/codepage.js';
import { JobError } from '../../../adabas/errors.js';
import { Fault } from '../../../adabas/fault.js';
import {
  capacity,
  columnName,
  describe,
  digitsOf,
  type Entry,
  type Field,
  isOpaque,
  isText,
  LONGEST_LB,
  newField,
  type Option,
} from '../../../adabas/fdt.js';
import { type Layout, textCodepage } from '../../../adabas/layout.js';
import { showNumber } from '../../../adabas/phrases.js';
import { codecFor, encodeText, kindOf } from '../../../adabas/values/codec.js';
import { abs } from '../../../adabas/values/decimal.js';
import { blankTrimmer } from '../../../adabas/values/empty.js';
import { integerReader, integerWriter } from '../../../adabas/values/integers.js';
import { type Mover, moverFor } from '../../../adabas/values/movers.js';
import { columnType } from '../typed.js';

export interface Cell {
  readonly size: number;
  readonly picture: string;
  /** What the picture does not say. */
  readonly remark?: string;
  /** A length of 0 gives the empty value. */
  readonly write: Mover;
}

export interface FlatStyle {
  readonly layout: Layout;
  /** Whether numbers and dates are characters. */
  readonly display: boolean;
  readonly lengths: ReadonlyMap<Entry, number>;
}

/** Digits that COBOL puts in a binary item of each size. */
const BINARY_DIGITS: Record<number, number> = { 2: 4, 4: 9, 8: 18 };

export function cellFor(field: Field, style: FlatStyle): Cell {
  const { layout, display } = style;
  const kind = kindOf(field);
  if (display && kind !== 'decimal' && (kind !== 'text' || field.format === 'W')) return shownCell(field, style);
  if (isText(field)) return textCell(field, style);
  const remark = field.type === 'plain' ? undefined : field.type;
  if (field.format === 'G')
    return {
      size: field.length,
      picture: field.length === 4 ? 'COMP-1' : 'COMP-2',
      write: moverFor(field, layout, layout.platform),
    };

  const read = integerReader(field, layout);
  const digits = Math.max(digitsOf(field), field.scale);
  if (display) {
    const show = (units: bigint) => (units < 0n ? '-' : '+') + String(abs(units)).padStart(digits, '0');
    const write: Mover = (bytes, start, length, sink) =>
      sink.put(encodeText(layout.platform.codepage, show(read(bytes, start, length))));
    return { size: digits + 1, picture: `${nines(digits, field.scale)} SIGN LEADING SEPARATE`, write };
  }
  const binary = [2, 4, 8].find((size) => size >= capacity(field) && BINARY_DIGITS[size] >= field.scale);
  const stored = (changes: Partial<Field>, picture: string): Cell => {
    const own = { ...field, storedPacked: false, options: new Set<Option>(), ...changes };
    const write = integerWriter(own, kind === 'hex' ? { ...layout.platform, byteOrder: 'big' } : layout.platform);
    return {
      size: own.length,
      picture,
      remark,
      write: (bytes, start, length, sink) => sink.put(write(read(bytes, start, length))),
    };
  };
  if (kind === 'hex') return stored({ length: capacity(field) }, `PIC X(${capacity(field)})`);
  if (field.format === 'U') return stored({ length: digits }, nines(digits, field.scale));
  if (field.format === 'P' || !binary)
    return stored({ format: 'P', length: (digits >> 1) + 1 }, `${nines(digits | 1, field.scale)} COMP-3`);
  return stored({ length: binary }, `${nines(BINARY_DIGITS[binary], field.scale, field.format === 'F')} COMP-5`);
}

function nines(digits: number, scale: number, signed = true): string {
  return `PIC ${signed ? 'S' : ''}${digits > scale ? `9(${digits - scale})` : ''}${scale > 0 ? `V9(${scale})` : ''}`;
}

function widthOf(field: Field, { lengths }: FlatStyle): number {
  const width = lengths.get(field) ?? capacity(field);
  if (width < LONGEST_LB) return width;
  throw new JobError(
    `A copybook needs a length for ${describe(field)}. Add lengths: { ${columnName(field)}: 100000 } to the output.`,
  );
}

function textCell(field: Field, style: FlatStyle): Cell {
  const { layout } = style;
  const size = widthOf(field, style);
  const trim = blankTrimmer(field, layout);
  const page = textCodepage(field, isOpaque(field) ? layout.origin : layout.platform);
  const remark = isOpaque(field) ? 'bytes' : field.format === 'W' ? page.name : undefined;
  return {
    size,
    picture: `PIC X(${size})`,
    remark,
    write: (bytes, start, length, sink) =>
      padded(bytes.subarray(start, start + trim(bytes, start, length)), size, page, sink),
  };
}

/** What an extract would show, in the file's code page. */
function shownCell(field: Field, style: FlatStyle): Cell {
  const { layout } = style;
  const { read } = codecFor(field, layout);
  const page = layout.platform.codepage;
  const type = columnType(field);
  const sizes = { hex: widthOf(field, style) * 2, float: 25, logical: 5, date: 10, time: 8 };
  const size =
    type.kind === 'timestamp'
      ? 19 + (type.fraction && type.fraction + 1)
      : (sizes[type.kind as keyof typeof sizes] ?? widthOf(field, style));
  const write: Mover = (bytes, start, length, sink) =>
    padded(encodeText(page, read(bytes, start, length) ?? ''), size, page, sink);
  return { size, picture: `PIC X(${size})`, remark: type.kind === 'text' ? undefined : type.kind, write };
}

export function checkWidth(length: number, size: number): void {
  if (length > size)
    throw new Fault(
      'value-too-long',
      `The value has ${showNumber(length)} bytes, and its place ${showNumber(size)}.`,
      'Raise its number in lengths on the output.',
    );
}

function padded(bytes: Buffer, size: number, { blank }: Codepage, sink: ByteSink): void {
  checkWidth(bytes.length, size);
  sink.put(bytes);
  sink.put(Buffer.alloc(size - bytes.length, blank));
}

/** For keys, counts and lengths. */
export interface Counter extends Pick<Cell, 'size' | 'picture'> {
  readonly write: (value: number, sink: ByteSink) => void;
}

export function counterFor(bytes: 2 | 4 | 8, { layout, display }: FlatStyle): Counter {
  const { codepage } = layout.platform;
  const digits = { 2: 5, 4: 10, 8: 15 }[bytes];
  if (display)
    return {
      size: digits,
      picture: `PIC 9(${digits})`,
      write: (value, sink) => sink.put(encodeText(codepage, String(value).padStart(digits, '0'))),
    };
  const write = integerWriter(newField('', 'B', bytes), layout.platform);
  return {
    size: bytes,
    picture: `PIC 9(${BINARY_DIGITS[bytes]}) COMP-5`,
    write: (value, sink) => sink.put(write(BigInt(value))),
  };
}
