// Format G. An IBM float is sign x 0.fraction x 16^(exponent - 64), with a fraction of 24 or 56 bits and no hidden bit.
import { Fault } from '../fault.js';
import type { Field } from '../fdt.js';
import { isLittleEndian, type Platform } from '../layout.js';
import { showBytes } from '../phrases.js';
import { abs, type Decimal, parseDecimal, roundedQuotient, tenTo } from './decimal.js';
import type { Reader } from './integers.js';

/** The exact value `units` x 2^`power`. */
export interface Binary {
  readonly units: bigint;
  readonly power: number;
}

/** Reads exact values. Compression removes low-order zeros, so the stored value may be short. */
export function floatReader(field: Field, platform: Platform): Reader<Binary> {
  const little = isLittleEndian(field, platform);
  const word = Buffer.alloc(8);
  return (bytes, start, length) => {
    word.fill(0);
    for (let i = 0; i < length; i++) word[i] = bytes[little ? start + length - 1 - i : start + i];
    const sign = word[0] & 0x80 ? -1n : 1n;
    if (platform.floats === 'ibm') {
      return { units: sign * BigInt.asUintN(56, word.readBigUInt64BE()), power: ((word[0] & 0x7f) - 64) * 4 - 56 };
    }
    const value = field.length === 4 ? word.readFloatBE() : word.readDoubleBE();
    if (!Number.isFinite(value)) {
      throw new Fault('bad-number', `${showBytes(bytes, start, length)} is ${value}, which is not a number to store.`);
    }
    word.writeDoubleBE(Math.abs(value));
    const exponent = word.readUInt16BE() >> 4;
    const fraction = BigInt.asUintN(52, word.readBigUInt64BE());
    return { units: sign * (exponent ? fraction | (1n << 52n) : fraction), power: Math.max(exponent, 1) - 1075 };
  };
}

/** The shortest decimal that reads back as the same value, for a field of `size` bytes. */
export function formatFloat(value: Binary, size: number): string {
  const double = Number(value.units) * 2 ** value.power;
  if (BigInt(Number(value.units)) !== value.units) return formatLongIbm(value);
  if (size === 8 || Math.fround(double) !== double) return String(double);
  for (let digits = 1; ; digits++) {
    const short = Number(double.toPrecision(digits));
    if (Math.fround(short) === double) return String(short);
  }
}

/** For the 8-byte IBM values that have up to three bits more than a JavaScript number. */
function formatLongIbm(value: Binary): string {
  const { units, scale } = decimalOf(value);
  const all = String(abs(units)).length;
  for (let digits = 1; ; digits++) {
    const cut = Math.max(all - digits, 0);
    const short = roundedQuotient(units, tenTo(cut));
    if (!sameBinary(nearest({ units: short * tenTo(cut), scale }, 'ibm', 8), value)) continue;
    return numeral(String(abs(short)), cut - scale, units < 0n);
  }
}

/** `digits` x 10^`power` in the notation that JavaScript chooses for a number of that size. */
function numeral(digits: string, power: number, negative: boolean): string {
  const point = digits.length + power;
  const kept = digits.replace(/0+$/, '');
  const pointAt = (text: string, at: number) => (at < text.length ? `${text.slice(0, at)}.${text.slice(at)}` : text);
  const sign = negative ? '-' : '';
  if (point > 21 || point <= -6) return `${sign}${pointAt(kept, 1)}e${point > 0 ? '+' : ''}${point - 1}`;
  return sign + (point > 0 ? pointAt(kept.padEnd(point, '0'), point) : `0.${'0'.repeat(-point)}${kept}`);
}

export function decimalOf({ units, power }: Binary): Decimal {
  return power >= 0
    ? { units: units << BigInt(power), scale: 0 }
    : { units: units * 5n ** BigInt(-power), scale: -power };
}

function sameBinary(a: Binary, b: Binary): boolean {
  const power = Math.min(a.power, b.power);
  return a.units << BigInt(a.power - power) === b.units << BigInt(b.power - power);
}

const SHAPES = {
  ibm: { 4: { bits: 24, least: -280, most: 228 }, 8: { bits: 56, least: -312, most: 196 } },
  ieee: { 4: { bits: 24, least: -149, most: 104 }, 8: { bits: 53, least: -1074, most: 971 } },
};

/** The nearest value that the float can hold, ties to even. Its power may be above what the format allows. */
function nearest({ units, scale }: Decimal, floats: Platform['floats'], size: 4 | 8): Binary {
  const { bits, least } = SHAPES[floats][size];
  const step = floats === 'ibm' ? 4 : 1;
  const divisor = tenTo(scale);
  const guess = abs(units).toString(2).length - divisor.toString(2).length - bits - 1;
  for (let power = Math.max(Math.floor(guess / step) * step, least); ; power += step) {
    const [top, bottom] = power < 0 ? [abs(units) << BigInt(-power), divisor] : [abs(units), divisor << BigInt(power)];
    const [whole, rest] = [top / bottom, (top % bottom) * 2n];
    const rounded = rest > bottom || (rest === bottom && whole % 2n === 1n) ? whole + 1n : whole;
    if (rounded >> BigInt(bits) === 0n) return { units: units < 0n ? -rounded : rounded, power };
  }
}

export interface BuiltFloat {
  readonly bytes: Buffer;
  readonly value: Binary;
  /** `out-of-range` is too large, or so small that it becomes zero. The bytes then hold the largest value, or zero. */
  readonly fit: 'exact' | 'inexact' | 'out-of-range';
}

export function floatWriter(field: Field, platform: Platform): (value: Decimal) => BuiltFloat {
  const size = field.length === 4 ? 4 : 8;
  const { bits, most } = SHAPES[platform.floats][size];
  return (wanted) => {
    let value = nearest(wanted, platform.floats, size);
    const got = decimalOf(value);
    let fit: BuiltFloat['fit'] =
      got.units * tenTo(wanted.scale) === wanted.units * tenTo(got.scale) ? 'exact' : 'inexact';
    if (value.power > most || (value.units === 0n && fit === 'inexact')) fit = 'out-of-range';
    if (value.power > most) value = { units: ((1n << BigInt(bits)) - 1n) * (value.units < 0n ? -1n : 1n), power: most };
    const bytes = Buffer.alloc(8);
    if (platform.floats === 'ieee') {
      bytes[size === 4 ? 'writeFloatBE' : 'writeDoubleBE'](Number(value.units) * 2 ** value.power);
    } else if (value.units !== 0n) {
      bytes.writeBigUInt64BE(abs(value.units) << BigInt(56 - bits));
      bytes[0] = (value.units < 0n ? 0x80 : 0) | ((value.power + bits) / 4 + 64);
    }
    const own = bytes.subarray(0, size);
    return { bytes: isLittleEndian(field, platform) ? own.reverse() : own, value, fit };
  };
}

/** The decimal that an extract shows for a float, which is the number that a user means by it. */
export function shownDecimal(value: Binary, size: number): Decimal {
  return parseDecimal(formatFloat(value, size)) ?? decimalOf(value);
}
