// Formats B, F, P and U. A stored value may be shorter than its field, because compression removes high-order zeros.
import { Fault, WRONG_FDT } from '../fault.js';
import { capacity, digitsOf, type Field, fixedLength } from '../fdt.js';
import { isLittleEndian, isPacked, type Layout, type Platform } from '../layout.js';
import { showBytes } from '../phrases.js';
import { abs } from './decimal.js';

export type Reader<T> = (bytes: Buffer, start: number, length: number) => T;

/** A JavaScript number holds any integer of so many digits exactly. */
export const SAFE_DIGITS = 15;

export function isMinus(sign: number): boolean {
  return sign === 0xd || sign === 0xb;
}

export function isZonedMinus(lastByte: number): boolean {
  return isMinus(lastByte >> 4) || lastByte >> 4 === 0x7;
}

/** The two digits of a packed byte as a number; above 99 if one of them is no digit. */
const PAIRS = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte >> 4 > 9 || (byte & 15) > 9 ? 255 : (byte >> 4) * 10 + (byte & 15),
);

export function checkPacked(bytes: Buffer, start: number, length: number): void {
  if (length === 0) return;
  const last = start + length - 1;
  let seen = 0;
  for (let at = start; at < last; at++) seen |= PAIRS[bytes[at]];
  if (seen > 127 || bytes[last] >= 0xa0 || (bytes[last] & 15) < 10) throw notPacked(bytes.subarray(start, last + 1));
}

function notPacked(value: Buffer): Fault {
  const early = value.subarray(0, -1).some((byte) => (byte & 15) === 0xc || (byte & 15) === 0xd || (byte & 15) === 0xf);
  const advice = early ? 'A sign in mid-field usually means that the FDT does not match the data.' : blanksOr(value);
  return new Fault('bad-packed', `${showBytes(value)} is not packed decimal.`, advice).withResponse(52);
}

export function checkZoned(bytes: Buffer, start: number, length: number, ebcdic: boolean): void {
  if (length === 0) return;
  const last = start + length - 1;
  const zero = ebcdic ? 0xf0 : 0x30;
  const sign = bytes[last] >> 4;
  let sound = (bytes[last] & 15) <= 9 && (ebcdic ? sign >= 0xa : sign === 3 || sign === 7);
  for (let at = start; at < last; at++) sound &&= bytes[at] >= zero && bytes[at] <= zero + 9;
  if (sound) return;
  const value = bytes.subarray(start, last + 1);
  throw new Fault('bad-zoned', `${showBytes(value)} is not zoned decimal.`, blanksOr(value)).withResponse(52);
}

function blanksOr(value: Buffer): string {
  const unset = [0x00, 0x20, 0x40].some((filler) => value.every((byte) => byte === filler));
  return unset ? `Either a program left the field unset, or the FDT does not match the data.` : WRONG_FDT;
}

/** Reads the unscaled value of a field of at most SAFE_DIGITS digits. The bytes must have been checked. */
export function smallIntegerReader(field: Field, layout: Layout): Reader<number> | undefined {
  if (field.format === 'G' || digitsOf(field) > SAFE_DIGITS) return undefined;
  if (isPacked(field, layout)) return readSmallPacked;
  if (field.format === 'U') return readSmallZoned;
  const little = isLittleEndian(field, layout.platform);
  const range = 2 ** (field.length * 8);
  const firstNegative = field.format === 'F' ? range / 2 : range;
  return (bytes, start, length) => {
    let value = 0;
    for (let i = 0; i < length; i++) value = value * 256 + bytes[little ? start + length - 1 - i : start + i];
    return value < firstNegative ? value : value - range;
  };
}

function readSmallPacked(bytes: Buffer, start: number, length: number): number {
  if (length === 0) return 0;
  const last = start + length - 1;
  let value = 0;
  for (let at = start; at < last; at++) value = value * 100 + PAIRS[bytes[at]];
  value = value * 10 + (bytes[last] >> 4);
  return isMinus(bytes[last] & 15) ? 0 - value : value;
}

function readSmallZoned(bytes: Buffer, start: number, length: number): number {
  let value = 0;
  for (let i = 0; i < length; i++) value = value * 10 + (bytes[start + i] & 15);
  return length > 0 && isZonedMinus(bytes[start + length - 1]) ? 0 - value : value;
}

/** Reads the unscaled value of any B, F, P or U field. The bytes must have been checked. */
export function integerReader(field: Field, layout: Layout): Reader<bigint> {
  const read = wideReader(field, layout);
  return (bytes, start, length) => (length === 0 ? 0n : read(bytes.subarray(start, start + length)));
}

function wideReader(field: Field, layout: Layout): (value: Buffer) => bigint {
  if (isPacked(field, layout)) {
    return (value) => BigInt(value.toString('hex').slice(0, -1)) * (isMinus(value[value.length - 1] & 15) ? -1n : 1n);
  }
  if (field.format === 'U') {
    return (value) =>
      BigInt(Array.from(value, (byte) => byte & 15).join('')) * (isZonedMinus(value[value.length - 1]) ? -1n : 1n);
  }
  const little = isLittleEndian(field, layout.platform);
  return (value) => {
    const unsigned = BigInt(`0x${(little ? Buffer.from(value).reverse() : value).toString('hex')}`);
    return field.format === 'F' ? BigInt.asIntN(field.length * 8, unsigned) : unsigned;
  };
}

/** The least and the greatest unscaled value of a B, F, P or U field. */
export function rangeOf(field: Field): [bigint, bigint] {
  const bits = BigInt(capacity(field) * 8);
  if (field.format === 'B') return [0n, (1n << bits) - 1n];
  if (field.format === 'F') return [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n];
  const most = 10n ** BigInt(digitsOf(field)) - 1n;
  return [-most, most];
}

/** Builds values within the field's range: at the standard length, or as short as they can be if that is variable. */
export function integerWriter(field: Field, platform: Platform): (value: bigint) => Buffer {
  const length = fixedLength(field);
  const { ebcdic } = platform.codepage;
  const fromHex = (hex: string) =>
    Buffer.from(hex.padStart(Math.max(length * 2, hex.length + (hex.length % 2)), '0'), 'hex');
  if (field.format === 'P' || field.storedPacked) {
    return (value) => fromHex(`${abs(value)}${value < 0n ? 'd' : ebcdic ? 'f' : 'c'}`).subarray(-packedSize(field));
  }
  if (field.format === 'U') {
    const [zone, minus] = ebcdic ? [0xf0, 0xd0] : [0x30, 0x70];
    return (value) => {
      const bytes = Buffer.from(Array.from(String(abs(value)).padStart(length, '0'), (digit) => zone | Number(digit)));
      if (value < 0n) bytes[bytes.length - 1] ^= zone ^ minus;
      return bytes;
    };
  }
  return (value) => {
    const bytes = fromHex(BigInt.asUintN(capacity(field) * 8, value).toString(16));
    return isLittleEndian(field, platform) ? bytes.reverse() : bytes;
  };
}

/** The bytes that all digits of a P or U field take when packed. */
export function packedSize(field: Field): number {
  return (digitsOf(field) >> 1) + 1;
}
