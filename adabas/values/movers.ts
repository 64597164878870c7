// Moves one value to its decompressed form on another platform, or on the same one. The work is chosen once a field.
import type { ByteSink } from '../byte-sink.js';
import { type Codepage, UNASSIGNED } from '../codepages/codepage.js';
import { Fault } from '../fault.js';
import { capacity, type Field, fixedLength, isOpaque, isText } from '../fdt.js';
import { isLittleEndian, isPacked, type Layout, type Platform, textCodepage } from '../layout.js';
import { showCount } from '../phrases.js';
import { decodeText, encodeText, opaqueReader, withoutTrailingBlanks } from './codec.js';
import { decimalOf, floatReader, floatWriter, formatFloat } from './floats.js';
import { isMinus, isZonedMinus } from './integers.js';
import { type Leeway, NO_LEEWAY, UNLIKE_TEXT } from './leeway.js';

/** Writes the value at the field's standard length, or without its prefix if the length is variable. */
export type Mover = (bytes: Buffer, start: number, length: number, sink: ByteSink) => void;

export function moverFor(field: Field, from: Layout, to: Platform, leeway: Leeway = NO_LEEWAY): Mover {
  if (isOpaque(field)) return opaqueMover(field, from);
  if (isText(field)) return textMover(field, from, to, leeway);
  if (field.format === 'P') return packedMover(field, to);
  if (field.format === 'U') return isPacked(field, from) ? unpackingMover(field, to) : zonedMover(field, to);
  if (field.format === 'G' && from.platform.floats !== to.floats) return floatMover(field, from, to, leeway);
  return binaryMover(field, from, to);
}

/** Writes what stands in the place of a null: the empty value of the machine that is written for. */
export function nullMover(field: Field, to: Layout): Mover {
  return moverFor(field, { ...to, origin: to.platform }, to.platform);
}

function opaqueMover(field: Field, from: Layout): Mover {
  const read = opaqueReader(field, from);
  const empty = field.options.has('NB') ? Buffer.alloc(0) : textCodepage(field, from.origin).blank;
  return (bytes, start, length, sink) => {
    const value = read(bytes, start, length);
    sink.put(value.length > 0 ? value : empty);
  };
}

function textMover(field: Field, from: Layout, to: Platform, leeway: Leeway): Mover {
  const [source, target] = [textCodepage(field, from.platform), textCodepage(field, to)];
  const write = textWriter(field, target, leeway);
  const suspect = leeway.suspicion?.(field);
  const byValue: Mover = (bytes, start, length, sink) => {
    const text = decodeText(source, bytes, start, length, field);
    if (UNLIKE_TEXT.test(text)) suspect?.();
    write(text, sink);
  };
  const table = translation(source, target);
  if (!table) return byValue;
  const least = fixedLength(field) || (field.options.has('NB') ? 0 : 1);
  const [blank] = target.blank;
  return (bytes, start, length, sink) => {
    const size = Math.max(length, least);
    const out = sink.room(size);
    const at = sink.at;
    let seen = 0;
    for (let i = 0; i < length; i++) {
      const byte = table[bytes[start + i]];
      out[at + i] = byte;
      seen |= byte;
    }
    if (seen < 0) return byValue(bytes, start, length, sink);
    for (let i = length; i < size; i++) out[at + i] = blank;
    sink.at = at + size;
  };
}

const translations = new Map<string, Int16Array>();

/** Each byte's counterpart, or -1 if its value needs a closer look. Undefined unless bytes can be translated one by one. */
export function translation(source: Codepage, target: Codepage): Int16Array | undefined {
  if (source.blank.length > 1 || (source !== target && !(source.chars && target.chars))) return undefined;
  const key = `${source.name} ${target.name}`;
  const counterpart = (char = UNASSIGNED) =>
    char === UNASSIGNED || UNLIKE_TEXT.test(char) ? -1 : (target.chars?.indexOf(char) ?? -1);
  const table =
    translations.get(key) ??
    Int16Array.from({ length: 256 }, (_, byte) => (source === target ? byte : counterpart(source.chars?.[byte])));
  translations.set(key, table);
  return table;
}

/** Writes text into an A or W field, padded to its length. */
export function textWriter(field: Field, page: Codepage, leeway: Leeway): (text: string, sink: ByteSink) => void {
  const [size, most] = [fixedLength(field), capacity(field)];
  const keepBlanks = field.options.has('NB');
  const truncated = leeway.permit('truncate', field, "The value was cut to the field's length.");
  const replaced = leeway.permit(
    'replace',
    field,
    `A character that ${page.name} lacks became "${leeway.replacement}".`,
  );
  const mapped = (char: string) => (page.encode(char) ? char : (replaced?.(), leeway.replacement));

  const fitted = (text: string): Buffer => {
    const bytes = encodeText(page, text, leeway.advice('replace', field));
    if (bytes.length <= most) return bytes;
    if (!keepBlanks && text.endsWith(' ')) return fitted(withoutTrailingBlanks(text));
    if (!truncated) {
      const message = `In ${page.name} the value has ${showCount(bytes.length, 'byte')}, and the field holds ${most}.`;
      throw new Fault('value-too-long', message, leeway.advice('truncate', field)).withResponse(55);
    }
    truncated();
    const chars = [...text].slice(0, most);
    while (encodeText(page, chars.join('')).length > most) chars.pop();
    return encodeText(page, chars.join(''));
  };

  return (text, sink) => {
    const bytes = fitted(replaced && !page.encode(text) ? Array.from(text, mapped).join('') : text);
    sink.put(bytes);
    const padding = size ? size - bytes.length : bytes.length > 0 || keepBlanks ? 0 : page.blank.length;
    sink.put(Buffer.alloc(padding, page.blank));
    if (padding % page.blank.length) sink.bytes[sink.at - 1] = 0;
  };
}

function packedMover(field: Field, to: Platform): Mover {
  const standard = fixedLength(field);
  const plus = to.codepage.ebcdic ? 0xf : 0xc;
  return (bytes, start, length, sink) => {
    const size = standard || length || 1;
    const out = sink.room(size);
    let at = sink.at;
    for (let i = length; i < size; i++) out[at++] = 0;
    for (let i = 0; i < length; i++) out[at++] = bytes[start + i];
    out[at - 1] = (out[at - 1] & 0xf0) | (isMinus(out[at - 1] & 15) ? 0xd : plus);
    sink.at = at;
  };
}

/** The zone of a digit, and of the last digit of a negative number. */
function zonesOf(platform: Platform): [number, number] {
  return platform.codepage.ebcdic ? [0xf0, 0xd0] : [0x30, 0x70];
}

function zonedMover(field: Field, to: Platform): Mover {
  const standard = fixedLength(field);
  const [zone, minus] = zonesOf(to);
  return (bytes, start, length, sink) => {
    const size = standard || length || 1;
    const out = sink.room(size);
    let at = sink.at;
    for (let i = length; i < size; i++) out[at++] = zone;
    for (let i = 0; i < length; i++) out[at++] = zone | (bytes[start + i] & 15);
    if (length > 0 && isZonedMinus(bytes[start + length - 1])) out[at - 1] ^= zone ^ minus;
    sink.at = at;
  };
}

function unpackingMover(field: Field, to: Platform): Mover {
  const standard = fixedLength(field);
  const [zone, minus] = zonesOf(to);
  return (bytes, start, length, sink) => {
    const size = standard || (length > 1 ? length * 2 - (bytes[start] < 0x10 ? 2 : 1) : 1);
    const out = sink.room(size);
    const last = (sink.at += size) - 1;
    // Half-bytes are counted from the right, where 0 is the sign.
    for (let half = 1; half <= size; half++) {
      const byte = half >> 1 < length ? bytes[start + length - 1 - (half >> 1)] : 0;
      out[last + 1 - half] = zone | (half & 1 ? byte >> 4 : byte & 15);
    }
    if (length > 0 && isMinus(bytes[start + length - 1] & 15)) out[last] ^= zone ^ minus;
  };
}

function binaryMover(field: Field, from: Layout, to: Platform): Mover {
  const standard = fixedLength(field);
  const little = isLittleEndian(field, to);
  const swap = little !== isLittleEndian(field, from.platform);
  // Compression takes zeros from the high-order end of B and F, and from the low-order end of G.
  const zerosFirst = little === (field.format === 'G');
  return (bytes, start, length, sink) => {
    const zeros = (standard || length || 1) - length;
    const out = sink.room(zeros + length);
    let at = sink.at;
    if (zerosFirst) for (let i = 0; i < zeros; i++) out[at++] = 0;
    for (let i = 0; i < length; i++) out[at++] = bytes[swap ? start + length - 1 - i : start + i];
    if (!zerosFirst) for (let i = 0; i < zeros; i++) out[at++] = 0;
    sink.at = at;
  };
}

function floatMover(field: Field, from: Layout, to: Platform, leeway: Leeway): Mover {
  const read = floatReader(field, from.platform);
  const write = floatWriter(field, to);
  const name = `${to.floats.toUpperCase()} float of ${field.length} bytes`;
  const rounded = leeway.permit('round', field, `The value was rounded to the nearest ${name}.`);
  const clamped = leeway.permit('clamp', field, `The value was out of range and became the nearest ${name}.`);
  return (bytes, start, length, sink) => {
    const value = read(bytes, start, length);
    const built = write(decimalOf(value));
    if (built.fit !== 'exact') {
      const [allowed, why, key] =
        built.fit === 'inexact'
          ? [rounded, 'has more bits than', 'round' as const]
          : [clamped, 'is outside the range of', 'clamp' as const];
      if (!allowed)
        throw new Fault(
          built.fit,
          `${formatFloat(value, field.length)} ${why} an ${name}.`,
          leeway.advice(key, field),
        ).withResponse(55);
      allowed();
    }
    sink.put(built.bytes);
  };
}
