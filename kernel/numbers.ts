// Numbers of any length as ASCII. Each function writes at `at` and answers where it stopped.
import { decimalMark, leftBy } from './digits';
import { copy32 } from './text';
import { isMinus, isZonedMinus } from './values';

const ZERO: u8 = 0x30;
/** 32 zeros, for a number with fewer digits than decimals, and then the digits at hand. */
const DIGITS = memory.data(128) + 32;
memory.fill(DIGITS - 32, ZERO, 32);

export function writePacked(value: usize, length: i32, scale: i32, at: usize): usize {
  const packed = v128.load(value);
  const high = v128.or(i8x16.shr_u(packed, 4), i8x16.splat(ZERO));
  const low = v128.or(v128.and(packed, i8x16.splat(0x0f)), i8x16.splat(ZERO));
  const first = i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const second = i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  const negative = isMinus(load<u8>(value + length - 1) & 15);
  // An empty value is one zero.
  const digits = v128.bitselect(i8x16.splat(ZERO), first, i8x16.splat(-i8(length === 0)));
  return inline.always(writeDigits(digits, second, max(length * 2 - 1, 1), scale, negative, at));
}

export function writeZoned(value: usize, length: i32, scale: i32, at: usize): usize {
  const first = v128.or(v128.and(v128.load(value), i8x16.splat(0x0f)), i8x16.splat(ZERO));
  const second = v128.or(v128.and(v128.load(value, 16), i8x16.splat(0x0f)), i8x16.splat(ZERO));
  return writeDigits(first, second, length, scale, isZonedMinus(load<u8>(value + length - 1)), at);
}

export function writeInteger(size: u64, negative: bool, scale: i32, at: usize): usize {
  v128.store(DIGITS, i8x16.splat(ZERO));
  v128.store(DIGITS, i8x16.splat(ZERO), 16);
  for (let place = DIGITS + 19; size > 0; place--, size /= 10) store<u8>(place, ZERO + u8(size % 10));
  return writeDigits(v128.load(DIGITS), v128.load(DIGITS, 16), 20, scale, negative, at);
}

/** `count` digits are in the two vectors. Leading zeros are left out, and zero has no sign. */
function writeDigits(first: v128, second: v128, count: i32, scale: i32, negative: bool, at: usize): usize {
  if (count > 16 || count <= scale) return writeManyDigits(first, second, count, scale, negative, at);
  const significant = min(ctz(i8x16.bitmask(i8x16.ne(first, i8x16.splat(ZERO)))), count);
  store<u8>(at, 0x2d);
  at += usize(negative) & usize(significant < count);
  const point = count - scale;
  const from = min(significant, point - 1);
  v128.store(at, leftBy(first, from));
  at += point - from;
  if (scale === 0) return at;
  store<u8>(at, decimalMark);
  v128.store(at, leftBy(first, point), 1);
  return at + 1 + scale;
}

/** The same through memory, for digits that do not fit one vector or need zeros before them. */
function writeManyDigits(first: v128, second: v128, count: i32, scale: i32, negative: bool, at: usize): usize {
  v128.store(DIGITS, first);
  v128.store(DIGITS, second, 16);
  const zeros = i8x16.splat(ZERO);
  const significant = min(
    ctz(i8x16.bitmask(i8x16.ne(first, zeros)) | (i8x16.bitmask(i8x16.ne(second, zeros)) << 16)),
    count,
  );
  store<u8>(at, 0x2d);
  at += usize(negative && significant < count);
  const point = count - scale;
  const from = min(significant, point - 1);
  at = copy32(DIGITS + from, at) + point - from;
  if (scale === 0) return at;
  store<u8>(at, decimalMark);
  return copy32(DIGITS + point, at + 1) + scale;
}

/** With leading zeros. */
export function writeFixed(value: u32, width: i32, at: usize): usize {
  for (let place = at + width; place > at; value /= 10) store<u8>(--place, ZERO + u8(value % 10));
  return at + width;
}
