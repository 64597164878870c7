// The tuned path for numbers and dates: from stored bytes to ASCII, with no string in between.
// Each function writes at `at`, where there must be room, and answers where it stopped.
import { NATURAL_EPOCH } from '../../adabas/values/dates.js';
import { isMinus, isZonedMinus } from '../../adabas/values/integers.js';

const [ZERO, MINUS, POINT] = [0x30, 0x2d, 0x2e];

/** A sign, a zero, a point, and 29 digits or decimals. */
export const LONGEST_NUMBER = 32;

export function writePacked(
  bytes: Buffer,
  start: number,
  length: number,
  scale: number,
  out: Buffer,
  at: number,
): number {
  // Digits are counted in half-bytes from the start of the buffer; the one at `end` is the sign.
  const end = (start + length) * 2 - 1;
  let digit = start * 2;
  while (digit < end && bytes[digit >> 1] === 0) digit += 2;
  if (digit < end && bytes[digit >> 1] < 0x10) digit++;
  if (digit >= end) return writeZero(scale, out, at);
  if (isMinus(bytes[end >> 1] & 15)) out[at++] = MINUS;
  const point = end - scale;
  if (digit >= point) at = writeZeros(digit - point, out, at);
  else {
    for (; digit < point; digit++) out[at++] = ZERO | (digit & 1 ? bytes[digit >> 1] & 15 : bytes[digit >> 1] >> 4);
    if (scale > 0) out[at++] = POINT;
  }
  for (; digit < end; digit++) out[at++] = ZERO | (digit & 1 ? bytes[digit >> 1] & 15 : bytes[digit >> 1] >> 4);
  return at;
}

export function writeZoned(
  bytes: Buffer,
  start: number,
  length: number,
  scale: number,
  out: Buffer,
  at: number,
): number {
  const end = start + length;
  let digit = start;
  while (digit < end && (bytes[digit] & 15) === 0) digit++;
  if (digit === end) return writeZero(scale, out, at);
  if (isZonedMinus(bytes[end - 1])) out[at++] = MINUS;
  const point = end - scale;
  if (digit >= point) at = writeZeros(digit - point, out, at);
  else {
    for (; digit < point; digit++) out[at++] = ZERO | (bytes[digit] & 15);
    if (scale > 0) out[at++] = POINT;
  }
  for (; digit < end; digit++) out[at++] = ZERO | (bytes[digit] & 15);
  return at;
}

function writeZero(scale: number, out: Buffer, at: number): number {
  if (scale > 0) return writeZeros(scale, out, at);
  out[at] = ZERO;
  return at + 1;
}

/** `0.` and so many zeros. */
function writeZeros(count: number, out: Buffer, at: number): number {
  out[at++] = ZERO;
  out[at++] = POINT;
  for (let i = 0; i < count; i++) out[at++] = ZERO;
  return at;
}

/** `value` is a safe integer, and not scaled yet. */
export function writeScaled(value: number, scale: number, out: Buffer, at: number): number {
  if (value < 0) out[at++] = MINUS;
  const size = Math.abs(value);
  if (scale === 0) return writeWhole(size, out, at);
  const end = writeDigits(size, Math.max(countDigits(size), scale + 1), out, at);
  for (let i = end; i > end - scale; i--) out[i] = out[i - 1];
  out[end - scale] = POINT;
  return end + 1;
}

export function writeWhole(value: number, out: Buffer, at: number): number {
  if (value > 9) return writeDigits(value, countDigits(value), out, at);
  out[at] = ZERO | value;
  return at + 1;
}

function countDigits(value: number): number {
  let count = 1;
  for (let bound = 10; value >= bound; bound *= 10) count++;
  return count;
}

function writeDigits(value: number, count: number, out: Buffer, at: number): number {
  let place = at + count;
  for (; value > 0x7fff_ffff; value = (value - (value % 10)) / 10) out[--place] = ZERO | (value % 10);
  // From here on the arithmetic is in 32-bit integers, which is several times as fast.
  for (let rest = value | 0; place > at;) {
    const next = (rest / 10) | 0;
    out[--place] = ZERO | (rest - next * 10);
    rest = next;
  }
  return at + count;
}

/** Natural's numbers of 0001-01-01 and 9999-12-31. */
export const [FIRST_NATURAL_DAY, LAST_NATURAL_DAY] = [365, 3_652_423];
const DAYS_IN_400_YEARS = 146_097;
/** Natural's number of 0000-03-01. Years that begin in March have their leap day last. */
const MARCH_OF_YEAR_0 = NATURAL_EPOCH - 719_468;

/** YYYY-MM-DD, for a day between those two. */
export function writeNaturalDate(natural: number, out: Buffer, at: number): number {
  const days = (natural - MARCH_OF_YEAR_0) | 0;
  const era = (days / DAYS_IN_400_YEARS) | 0;
  const ofEra = days - era * DAYS_IN_400_YEARS;
  const year = ((ofEra - ((ofEra / 1460) | 0) + ((ofEra / 36_524) | 0) - ((ofEra / 146_096) | 0)) / 365) | 0;
  const ofYear = ofEra - (365 * year + (year >> 2) - ((year / 100) | 0));
  const month = ((5 * ofYear + 2) / 153) | 0;
  writeDigits(era * 400 + year + (month >= 10 ? 1 : 0), 4, out, at);
  writeDigits(month >= 10 ? month - 9 : month + 3, 2, out, at + 5);
  out[at + 4] = out[at + 7] = MINUS;
  return writeDigits(ofYear - (((153 * month + 2) / 5) | 0) + 1, 2, out, at + 8);
}
