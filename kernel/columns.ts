// Each function writes one column for some rows, and has no branch that depends on a value. It answers a bit for each
// row whose value is unusual, the lowest for the last row. cell.ts then writes those again.
import { digitsOfInteger, digitsOfPacked, digitsOfZoned, readBinary, writeAligned } from './digits';
import { held } from './memory';
import { Op } from './op';
import { bytes, frameOf, numberOf, ROW_SIZE, rowAt, translated } from './rows';
import { isMinus, isZonedMinus } from './values';

const QUOTE: u8 = 0x22;
const BLANK = 0x20;

/** Writes what precedes the value, and answers where that goes. */
function begin(row: usize, before: v128, length: i32): usize {
  const at = rowAt(row).at;
  v128.store(at, before);
  return (rowAt(row).mark = at + length);
}

export function fixedColumn(op: Op, first: usize, last: usize): void {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  for (let row = first; row < last; row += ROW_SIZE) rowAt(row).at = inline.always(begin(row, before, length));
}

/** `keys` has, for each record, a length and up to 15 digits. */
export function keyColumn(op: Op, keys: usize, first: usize, last: usize): void {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = inline.always(begin(row, before, length));
    const key = keys + (rowAt(row).record << 4);
    v128.store(at, v128.load(key, 1));
    rowAt(row).at = at + load<u8>(key);
  }
}

/** `small` has, for each number below SMALL, its digits and in the last of eight bytes their count. */
export const SMALL = 4096;

export function indexColumn(op: Op, small: usize, first: usize, last: usize): u64 {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  const place = numberOf(0, op.level);
  let unusual: u64 = 0;
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = inline.always(begin(row, before, length));
    const number = load<u32>(row + place);
    const entry = small + ((number & (SMALL - 1)) << 3);
    store<u32>(at, load<u32>(entry));
    rowAt(row).at = at + load<u8>(entry, 7);
    unusual = (unusual << 1) | u64(number - 1 >= u32(SMALL - 1));
  }
  return unusual;
}

/** For a column that has had no trailing blanks, as in an unload. Usual text has no special character, and at most 32 bytes. */
export function tightTextColumn(op: Op, first: usize, last: usize): u64 {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  const quoted = op.quoted;
  const place = frameOf(0, op.level);
  const slot = op.slot;
  const text = translated;
  let unusual: u64 = 0;
  for (let row = first; row < last; row += ROW_SIZE) {
    let at = inline.always(begin(row, before, length));
    store<u8>(at, QUOTE);
    const pair = load<usize>(row + place) + slot;
    const from = text + load<i32>(pair);
    const part = v128.load(from);
    const rest = v128.load(from, 16);
    v128.store((at += quoted), part);
    v128.store(at, rest, 16);
    const stored = load<i32>(pair, 4);
    const plain = ctz(i8x16.bitmask(part) | (i8x16.bitmask(rest) << 16));
    // The size of an unusual value can be anything, and its quote must stay within the row.
    store<u8>((at += stored & 63), QUOTE);
    rowAt(row).at = at + quoted;
    // All bits are set if the last byte is a blank.
    const padded = ((i32(load<u8>(from + stored - 1)) ^ BLANK) - 1) >> 31;
    unusual = (unusual << 1) | u64(u32(stored | padded) > u32(plain));
  }
  return unusual;
}

/** As that, for text that may have trailing blanks, or be shown otherwise if it is empty. */
export function textColumn(op: Op, first: usize, last: usize): u64 {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  const quoted = op.quoted;
  const place = frameOf(0, op.level);
  const slot = op.slot;
  const text = translated;
  // Translated text has no byte FF.
  const blanks = held(i8x16.splat(op.blank < 0 ? -1 : i8(BLANK)));
  const least = op.least;
  let unusual: u64 = 0;
  for (let row = first; row < last; row += ROW_SIZE) {
    let at = inline.always(begin(row, before, length));
    store<u8>(at, QUOTE);
    at += quoted;
    const pair = load<usize>(row + place) + slot;
    const from = text + load<i32>(pair);
    const part = v128.load(from);
    const rest = v128.load(from, 16);
    v128.store(at, part);
    v128.store(at, rest, 16);
    const special = i8x16.bitmask(part) | (i8x16.bitmask(rest) << 16);
    const blank = i8x16.bitmask(i8x16.eq(part, blanks)) | (i8x16.bitmask(i8x16.eq(rest, blanks)) << 16);
    const stored = load<i32>(pair, 4);
    // The value's last byte gets the highest bit, and the trailing blanks become leading zeros.
    const size = stored - i32(clz(~(u64(u32(blank)) << 1) << u64(u32(63 - stored))));
    store<u8>((at += size & 63), QUOTE);
    rowAt(row).at = at + quoted;
    unusual = (unusual << 1) | u64(u32(stored | ((size - least) >> 31)) > u32(ctz(special)));
  }
  return unusual;
}

enum Form {
  Packed,
  Zoned,
  Binary,
}

export function packedColumn(op: Op, first: usize, last: usize): u64 {
  return inline.always(numberColumn(Form.Packed, false, op, first, last));
}

export function wholePackedColumn(op: Op, first: usize, last: usize): u64 {
  return inline.always(numberColumn(Form.Packed, true, op, first, last));
}

export function zonedColumn(op: Op, first: usize, last: usize): u64 {
  return inline.always(numberColumn(Form.Zoned, false, op, first, last));
}

export function binaryColumn(op: Op, first: usize, last: usize): u64 {
  return inline.always(numberColumn(Form.Binary, false, op, first, last));
}

/** By its last byte, a 1 for a negative packed number; and then the same for a zoned one. */
const NEGATIVE = memory.data(512);
for (let byte = 0; byte < 256; byte++) {
  store<bool>(NEGATIVE + byte, isMinus(byte & 15));
  store<bool>(NEGATIVE + byte, isZonedMinus(byte), 256);
}

/** Usual numbers have up to 15 digits. `whole` ones have no decimals, no quotes and no null for zero. */
function numberColumn(form: Form, whole: bool, op: Op, first: usize, last: usize): u64 {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  const place = frameOf(0, op.level);
  const slot = op.slot;
  const scale = whole ? 0 : op.scale;
  const quoted = whole ? 0 : op.quoted;
  const little = op.little !== 0;
  const signedLength = op.signedLength;
  const emptyIsNull = whole ? 0 : op.emptyIsNull;
  const input = bytes;
  const fifteens = held(i8x16.splat(15));
  const zeros = held(i8x16.splat(0x30));
  let unusual: u64 = 0;
  for (let row = first; row < last; row += ROW_SIZE) {
    const at = inline.always(begin(row, before, length));
    const pair = load<usize>(row + place) + slot;
    const value = input + load<i32>(pair);
    const stored = load<i32>(pair, 4);
    unusual = (unusual << 1) | u64(u32(stored) > (form === Form.Zoned ? 15 : 8));
    let digits: v128;
    let negative: i32;
    if (form === Form.Binary) {
      const unsigned = inline.always(readBinary(value, stored, little));
      const unused = u64(64 - signedLength * 8);
      const signed = select<i64>(i64(unsigned << unused) >> i64(unused), 0, signedLength);
      const size = select<u64>(-signed, unsigned, signed < 0);
      unusual |= u64(size >= 1_000_000_000_000_000);
      negative = i32(signed < 0);
      digits = inline.always(digitsOfInteger(size));
    } else if (form === Form.Packed) {
      negative = load<u8>(load<u8>(value + stored - 1), NEGATIVE);
      digits = v128.and(inline.always(digitsOfPacked(value, stored)), fifteens);
    } else {
      negative = load<u8>(load<u8>(value + stored - 1), NEGATIVE + 256);
      digits = v128.and(inline.always(digitsOfZoned(value, stored)), fifteens);
    }
    if (emptyIsNull) unusual |= u64(!v128.any_true(digits));
    rowAt(row).at = inline.always(writeAligned(v128.or(digits, zeros), zeros, negative, scale, quoted, at));
  }
  return unusual;
}
