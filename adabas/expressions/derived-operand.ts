// The values of sub- and superdescriptors. Bytes count from the left of text, and from the right of numbers.
import { JobError } from '../errors.js';
import { capacity, type Derived, isOpaque, isText } from '../fdt.js';
import { isLittleEndian, type Layout, textCodepage } from '../layout.js';
import { type Ref, Scope } from '../records/scope.js';
import { decodeText, withoutTrailingBlanks } from '../values/codec.js';
import { tenTo } from '../values/decimal.js';
import { emptyTest } from '../values/empty.js';
import { integerReader } from '../values/integers.js';
import { fieldOperand, getterOf } from './field-operand.js';
import { all, combined, type Getter, mapped, type Operand } from './operand.js';

/** It is null where Adabas would make no index entry: if a parent is SQL NULL, or is NU and empty. */
export function derivedOperand(derived: Derived, indexes: readonly number[], scope: Scope): Operand {
  const { layout } = scope;
  const items = derived.parents.map(({ name }) => layout.fdt.fields.find(({ field }) => field.name === name));
  const depths = items.map((item) => Number(Boolean(item?.parent)) + Number(item?.multiple));
  if (indexes.length > Math.max(...depths)) throw new JobError(`${derived.name} does not take so many indexes.`);
  const pieces = derived.parents.map(({ name, from = 1, to = from }, at) => {
    const ref = scope.named(name, indexes.slice(0, depths[at]));
    return { ref, from, to, bytes: pieceOf(ref, from, to, layout) };
  });
  const size = pieces.reduce((sum, { from, to }) => sum + to - from + 1, 0);
  const bytes = mapped(all(pieces.map((piece) => piece.bytes)), (values) => Buffer.concat(values));
  const common = {
    label: derived.longName ?? derived.name,
    axes: [...new Set(pieces.flatMap(({ ref }) => ref.axes))],
    bytes,
    size,
    most: size,
  };
  const [{ ref, from, to }] = pieces;
  const { field } = ref;
  // A subdescriptor has its parent's options, so NU applies to its own value too.
  const suppressed = derived.kind === 'sub' && field.options.has('NU');
  if (pieces.every((piece) => piece.ref.field.format === field.format && isText(field) && !isOpaque(piece.ref.field))) {
    const page = textCodepage(field, layout.origin);
    const get = mapped(
      bytes,
      (value) => withoutTrailingBlanks(decodeText(page, value, 0, size, field)) || (suppressed ? null : ''),
    );
    return { ...common, type: 'text', wide: field.format === 'W', get };
  }
  if (derived.kind !== 'sub' || isText(field) || field.format === 'G') return { ...common, type: 'bytes', get: bytes };
  const { units, digits } = subNumber(ref, from, to, layout);
  const get = combined(bytes, units, (_, value) => (value === 0n && suppressed ? null : { units: value, scale: 0 }));
  return { ...common, type: 'number', scale: 0, most: digits, get };
}

function pieceOf(ref: Ref, from: number, to: number, layout: Layout): Getter<Buffer> {
  const { field } = ref;
  const whole = fieldOperand({ ...ref, field: { ...field, type: isText(field) ? field.type : 'plain' } }, layout)
    .bytes as Getter<Buffer>;
  const isEmpty = getterOf(ref, field.options.has('NU') ? emptyTest(field, layout) : () => false);
  const little = !isText(field) && !'PU'.includes(field.format) && isLittleEndian(field, layout.origin);
  const filler = isText(field)
    ? textCodepage(field, layout.origin).blank
    : field.format === 'U'
      ? layout.origin.codepage.encode('0')
      : 0;
  return (cursor) => {
    const value = isEmpty(cursor) === false ? whole(cursor) : null;
    if (!value) return null;
    const padding = Buffer.alloc(Math.max(to - value.length, 0), filler);
    if (isText(field)) return Buffer.concat([value, padding]).subarray(from - 1, to);
    const padded = Buffer.concat([padding, little ? value.reverse() : value]);
    return padded.subarray(padded.length - to, padded.length - from + 1);
  };
}

/** The digits or bits in those bytes. A part of a packed or zoned number keeps the number's sign. */
function subNumber(ref: Ref, from: number, to: number, layout: Layout): { units: Getter<bigint>; digits: number } {
  const { field } = ref;
  const binary = field.format === 'B' || field.format === 'F';
  const below = (byte: number) =>
    binary ? 256n ** BigInt(byte) : tenTo(field.format === 'P' ? Math.max(byte * 2 - 1, 0) : byte);
  const [low, high] = [below(from - 1), below(to)];
  const whole = mapped(getterOf(ref, integerReader(field, layout)), (value) =>
    binary ? BigInt.asUintN(capacity(field) * 8, value) : value,
  );
  return { units: mapped(whole, (value) => (value % high) / low), digits: String(high / low - 1n).length };
}
