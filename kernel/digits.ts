// Numbers of up to 15 digits as a vector: a digit in the low half of each lane, and the units in the last.

/** Read from byte 24 + n, these move a vector's lanes n to the left; from 24 - n, to the right. */
const SHIFTS = memory.data<i8>([
  -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6,
  7, 8, 9, 10, 11, 12, 13, 14, 15, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
]);

export let decimalMark: u8 = 0x2e;

export function setDecimalMark(mark: u8): void {
  decimalMark = mark;
}

export function leftBy(vector: v128, lanes: i32): v128 {
  return i8x16.swizzle(vector, v128.load(24 + lanes, SHIFTS));
}

/** Of up to 8 bytes. */
export function digitsOfPacked(value: usize, length: i32): v128 {
  const packed = v128.load64_zero(value);
  const halves = i8x16.shuffle(i16x8.shr_u(packed, 4), packed, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  // The sign falls off at the right.
  return leftBy(halves, length * 2 - 17);
}

export function digitsOfZoned(value: usize, length: i32): v128 {
  return leftBy(v128.load(value), (length & 15) - 16);
}

/** Each step divides all lanes at once, by multiplying: into groups of four digits, of two, and of one. */
export function digitsOfInteger(size: u64): v128 {
  const high = u32(size / 100_000_000);
  const low = u32(size) - high * 100_000_000;
  const fours = i32x4(high / 10_000, high % 10_000, low / 10_000, low % 10_000);
  const hundreds = i32x4.shr_u(i32x4.mul(fours, i32x4.splat(5243)), 19);
  const twos = v128.or(hundreds, i32x4.shl(i32x4.sub(fours, i32x4.mul(hundreds, i32x4.splat(100))), 16));
  const tens = i16x8.shr_u(i16x8.mul(twos, i16x8.splat(103)), 10);
  return v128.or(tens, i16x8.shl(i16x8.sub(twos, i16x8.mul(tens, i16x8.splat(10))), 8));
}

/**
 * Writes the digits, which are ASCII by now, with up to 15 decimals. Answers where it stopped. Leading `zeros` are left
 * out, and zero has no sign.
 */
export function writeAligned(text: v128, zeros: v128, negative: i32, scale: i32, quoted: i32, at: usize): usize {
  const leading = ctz(~i8x16.bitmask(i8x16.eq(text, zeros)));
  const point = 16 - scale;
  const from = min(leading, point - 1);
  if (quoted) store<u8>(at, 0x22);
  store<u8>((at += quoted), 0x2d);
  at += negative & ~(leading >> 4);
  v128.store(at, leftBy(text, from));
  at += point - from;
  if (scale > 0) {
    store<u8>(at, decimalMark);
    v128.store(at, leftBy(text, point), 1);
    at += 1 + scale;
  }
  if (quoted) store<u8>(at, 0x22);
  return at + quoted;
}

/** The bytes of a B or F value, as unsigned. */
export function readBinary(value: usize, length: i32, little: bool): u64 {
  const unused = u64(64 - length * 8);
  const word = load<u64>(value);
  return select<u64>(select(word << unused, bswap(word), little) >>> unused, 0, length);
}
