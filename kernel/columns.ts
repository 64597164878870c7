// Each function writes one column's usual values for some rows, and has no branch that depends on a value. It lists the
// rows whose value it leaves to cell.ts, and answers the end of that list.
//
// They call nothing, for V8 keeps their variables in registers only so.
import { digitsOfInteger, digitsOfPacked, digitsOfZoned, readBinary, writeAligned } from './digits';
import { Op } from './op';
import { bytes, frameOf, numberOf, Row, ROW_SIZE, translated } from './rows';
import { isMinus } from './values';

const QUOTE: u8 = 0x22;

function rowAt(address: usize): Row {
  return changetype<Row>(address);
}

/** Writes what precedes the value, and answers where that goes. */
function begin(row: usize, before: v128, length: i32): usize {
  const at = rowAt(row).at;
  v128.store(at, before);
  return at + length;
}

/** Keeps the value that was written from `at` to `end`, or else lists the row. */
function settle(row: usize, at: usize, end: usize, unusual: bool, list: usize): usize {
  rowAt(row).at = select(at, end, unusual);
  store<usize>(list, row);
  return list + (usize(unusual) << 2);
}

export function fixedColumn(op: Op, first: usize, last: usize, list: usize): usize {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  for (let row = first; row < last; row += ROW_SIZE, list += 4) {
    rowAt(row).at = begin(row, before, length);
    store<usize>(list, row);
  }
  return list;
}

/** `keys` has, for each record, a length and up to 15 digits. */
export function keyColumn(op: Op, keys: usize, first: usize, last: usize): void {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = begin(row, before, length);
    const key = keys + (rowAt(row).record << 4);
    v128.store(at, v128.load(key, 1));
    rowAt(row).at = at + load<u8>(key);
  }
}

/** `small` has, for each number below SMALL, its digits and in the last of eight bytes their count. */
export const SMALL = 4096;

export function indexColumn(op: Op, small: usize, first: usize, last: usize, list: usize): usize {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  const place = numberOf(0, op.level);
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = begin(row, before, length);
    const number = load<u32>(row + place);
    const entry = small + ((number & (SMALL - 1)) << 3);
    store<u32>(at, load<u32>(entry));
    list = settle(row, at, at + load<u8>(entry, 7), number - 1 >= u32(SMALL - 1), list);
  }
  return list;
}

export function textColumn(op: Op, first: usize, last: usize, list: usize): usize {
  return op.width <= 16
    ? inline.always(textOfWidth(16, op, first, last, list))
    : inline.always(textOfWidth(32, op, first, last, list));
}

function textOfWidth(width: i32, op: Op, first: usize, last: usize, list: usize): usize {
  const length = op.beforeLength;
  const quoted = op.quoted;
  const before = v128.load(op.before);
  const place = frameOf(0, op.level);
  const slot = op.slot;
  const text = translated;
  // Translated text has no byte FF.
  const blanks = i8x16.splat(op.blank < 0 ? -1 : 0x20);
  // Empty text is usual if it looks like any other.
  const least = u32(op.emptyIsNull !== 0 || op.emptyLength !== quoted * 2);
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = begin(row, before, length);
    const pair = load<usize>(row + place) + slot;
    const from = text + load<i32>(pair);
    const stored = load<i32>(pair, 4);
    store<u8>(at, QUOTE);
    const part = v128.load(from);
    v128.store(at + quoted, part);
    let special = i8x16.bitmask(part);
    let blank = i8x16.bitmask(i8x16.eq(part, blanks));
    if (width > 16) {
      const rest = v128.load(from, 16);
      v128.store(at + quoted, rest, 16);
      special |= i8x16.bitmask(rest) << 16;
      blank |= i8x16.bitmask(i8x16.eq(rest, blanks)) << 16;
    }
    const own = u32((u64(1) << u64(stored)) - 1);
    const size = 32 - clz(own & ~blank);
    const end = at + quoted + size;
    store<u8>(end, QUOTE);
    const unusual = u32(u32(stored) > u32(width)) | u32((own & special) !== 0) | u32(u32(size) < least);
    list = settle(row, at, end + quoted, bool(unusual), list);
  }
  return list;
}

/** How a number is stored. */
export enum Form {
  Packed,
  Zoned,
  Binary,
}

/** For numbers of up to 15 digits that are no dates and have no quotes. */
export function numberColumn(form: Form, op: Op, first: usize, last: usize, list: usize): usize {
  if (form === Form.Packed) return inline.always(numbersOfForm(Form.Packed, op, first, last, list));
  if (form === Form.Zoned) return inline.always(numbersOfForm(Form.Zoned, op, first, last, list));
  return inline.always(numbersOfForm(Form.Binary, op, first, last, list));
}

function numbersOfForm(form: Form, op: Op, first: usize, last: usize, list: usize): usize {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  const place = frameOf(0, op.level);
  const slot = op.slot;
  const scale = op.scale;
  const quoted = op.quoted;
  const little = op.little !== 0;
  const signedLength = op.signedLength;
  const emptyIsNull = op.emptyIsNull;
  const input = bytes;
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = begin(row, before, length);
    const pair = load<usize>(row + place) + slot;
    const value = input + load<i32>(pair);
    const stored = load<i32>(pair, 4);
    let unusual = u32(u32(stored) > (form === Form.Zoned ? 15 : 8));
    let digits: v128;
    let negative: bool;
    if (form === Form.Binary) {
      const unsigned = inline.always(readBinary(value, stored, little));
      const unused = u64(64 - signedLength * 8);
      const signed = select<i64>(i64(unsigned << unused) >> i64(unused), 0, signedLength);
      const size = select<u64>(-signed, unsigned, (negative = signed < 0));
      unusual |= u32(size >= 1_000_000_000_000_000);
      digits = inline.always(digitsOfInteger(size));
    } else {
      const lastByte = i32(load<u8>(value + stored - 1));
      negative = form === Form.Packed ? isMinus(lastByte & 15) : bool((0x2880 >> (lastByte >> 4)) & 1);
      digits =
        form === Form.Packed
          ? inline.always(digitsOfPacked(value, stored))
          : inline.always(digitsOfZoned(value, stored));
    }
    const end = inline.always(writeAligned(digits, negative, scale, quoted, at));
    unusual |= emptyIsNull & u32(!v128.any_true(digits));
    list = settle(row, at, end, bool(unusual), list);
  }
  return list;
}
