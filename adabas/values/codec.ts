// The general path: each kind of value, to and from the text that an extract shows.
import type { Codepage } from '../codepages/codepage.js';
import { Fault } from '../fault.js';
import { capacity, digitsOf, type Field, fixedLength, isOpaque, isText } from '../fdt.js';
import { isLittleEndian, type Layout, textCodepage } from '../layout.js';
import { showBytes, showCharacter, showCount } from '../phrases.js';
import { type DateType, formatDate, isDateType, parseDate } from './dates.js';
import { type Decimal, formatDecimal, parseDecimal, rescale } from './decimal.js';
import { withoutOddPadding } from './empty.js';
import { floatReader, floatWriter, formatFloat } from './floats.js';
import { integerReader, integerWriter, rangeOf, type Reader, SAFE_DIGITS } from './integers.js';

export type Kind = 'text' | 'hex' | 'decimal' | 'float' | 'date' | 'logical';

export interface Codec {
  /** Null is a date of zero. */
  readonly read: Reader<string | null>;
  /** Throws a Fault rather than change the value. Text comes back without its padding. */
  readonly write: (text: string) => Buffer;
}

export function kindOf(field: Field): Kind {
  if (isText(field)) return isOpaque(field) ? 'hex' : 'text';
  if (field.format === 'G') return 'float';
  if (isDateType(field.type)) return 'date';
  if (field.type === 'logical') return 'logical';
  return field.format === 'B' && (field.type === 'hex' || capacity(field) > 8) ? 'hex' : 'decimal';
}

/** Whether JSON shows the field's values without quotes. */
export function isBareInJson(field: Field): boolean {
  const kind = kindOf(field);
  return kind === 'decimal' ? digitsOf(field) <= SAFE_DIGITS : kind === 'float' || kind === 'logical';
}

export function codecFor(field: Field, layout: Layout): Codec {
  return CODECS[kindOf(field)](field, layout);
}

const CODECS: Record<Kind, (field: Field, layout: Layout) => Codec> = {
  text(field, layout) {
    const page = textCodepage(field, layout.platform);
    const keepBlanks = field.options.has('NB');
    return {
      read(bytes, start, length) {
        const text = decodeText(page, bytes, start, length, field);
        return keepBlanks ? text : withoutTrailingBlanks(text);
      },
      write: (text) => fitting(field, encodeText(page, keepBlanks ? text : withoutTrailingBlanks(text))),
    };
  },

  hex(field, layout) {
    const read = isText(field) ? opaqueReader(field, layout) : byteStringReader(field, layout);
    return {
      read: (bytes, start, length) => read(bytes, start, length).toString('hex'),
      write(text) {
        if (text.length % 2 || /[^0-9a-f]/i.test(text)) throw new Fault('bad-number', `${quoted(text)} is not hex.`);
        const bytes = fitting(field, Buffer.from(text, 'hex'));
        return !isText(field) && isLittleEndian(field, layout.platform) ? bytes.reverse() : bytes;
      },
    };
  },

  decimal(field, layout) {
    const read = integerReader(field, layout);
    const write = checkedIntegerWriter(field, layout);
    return {
      read: (bytes, start, length) => formatDecimal({ units: read(bytes, start, length), scale: field.scale }),
      write(text) {
        const { units, exact } = rescale(numberIn(text), field.scale);
        if (!exact)
          throw new Fault('inexact', `${text} has more than the field's ${showCount(field.scale, 'decimal')}.`);
        return write(units);
      },
    };
  },

  float(field, layout) {
    const read = floatReader(field, layout.platform);
    const write = floatWriter(field, layout.platform);
    return {
      read: (bytes, start, length) => formatFloat(read(bytes, start, length), field.length),
      write(text) {
        const { bytes, fit } = write(numberIn(text));
        if (fit === 'out-of-range') throw new Fault('out-of-range', `${text} does not fit G${field.length}.`);
        return bytes;
      },
    };
  },

  date(field, layout) {
    const type = field.type as DateType;
    const read = integerReader(field, layout);
    const write = checkedIntegerWriter(field, layout);
    return {
      read: (bytes, start, length) => formatDate(type, read(bytes, start, length)),
      write(text) {
        const value = parseDate(type, text);
        if (value === undefined) throw new Fault('bad-date', `${quoted(text)} is not a ${type} in ISO 8601.`);
        return write(value);
      },
    };
  },

  logical(field, layout) {
    const read = integerReader(field, layout);
    const write = integerWriter(field, layout.platform);
    const advice = 'To extract the stored number, give the field type: plain in input.fields.';
    return {
      read(bytes, start, length) {
        const value = read(bytes, start, length);
        if (value === 0n || value === 1n) return String(value === 1n);
        throw new Fault('bad-logical', `${showBytes(bytes, start, length)} is neither true nor false.`, advice);
      },
      write(text) {
        if (text === 'true' || text === 'false') return write(text === 'true' ? 1n : 0n);
        throw new Fault('bad-logical', `${quoted(text)} is neither true nor false.`);
      },
    };
  },
};

export function decodeText(page: Codepage, bytes: Buffer, start: number, length: number, field: Field): string {
  const whole = page.blank.length === 2 ? withoutOddPadding(bytes, start, length) : length;
  const text = page.decode(bytes.subarray(start, start + whole));
  if (text !== undefined) return text;
  const key = field.format === 'W' ? 'wide' : 'codepage';
  throw new Fault(
    'bad-text',
    `${showBytes(bytes, start, length)} is not ${page.name} text.`,
    `Set input.${key} to the file's encoding. If the field holds bytes and not text, give it type: hex in input.fields.`,
  );
}

export function encodeText(page: Codepage, text: string, advice?: string): Buffer {
  const bytes = page.encode(text);
  if (bytes) return bytes;
  const char = [...text].find((one) => !page.encode(one)) ?? text;
  throw new Fault('unmappable-character', `${page.name} has no ${showCharacter(char)}.`, advice).withResponse(55);
}

export function withoutTrailingBlanks(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === 0x20) end--;
  return text.slice(0, end);
}

/** The bytes of an NV value. Compression took off any that looked like trailing blanks, and they are put back. */
export function opaqueReader(field: Field, layout: Layout): Reader<Buffer> {
  const { blank } = textCodepage(field, layout.origin);
  const size = fixedLength(field);
  return (bytes, start, length) => {
    const value = bytes.subarray(start, start + length);
    if (length < size) return Buffer.concat([value, Buffer.alloc(size - length, blank)]);
    return size === 0 && !field.options.has('NB') && value.equals(blank) ? value.subarray(0, 0) : value;
  };
}

/** The bytes of a B value, high-order first. A variable-length one has no leading zeros, as Adabas keeps none. */
function byteStringReader(field: Field, layout: Layout): Reader<Buffer> {
  const read = integerReader(field, layout);
  const write = integerWriter(field, { ...layout.platform, byteOrder: 'big' });
  return (bytes, start, length) => write(read(bytes, start, length));
}

export function checkedIntegerWriter(field: Field, layout: Layout): (units: bigint) => Buffer {
  const write = integerWriter(field, layout.platform);
  const [least, most] = rangeOf(field);
  const show = (units: bigint) => formatDecimal({ units, scale: field.scale });
  return (units) => {
    if (units >= least && units <= most) return write(units);
    throw new Fault('out-of-range', `${show(units)} is outside the field's range, ${show(least)} to ${show(most)}.`);
  };
}

function fitting(field: Field, bytes: Buffer): Buffer {
  if (bytes.length <= capacity(field)) return bytes;
  throw new Fault(
    'value-too-long',
    `The value has ${showCount(bytes.length, 'byte')} and the field ${capacity(field)}.`,
  );
}

function numberIn(text: string): Decimal {
  const number = parseDecimal(text);
  if (number) return number;
  throw new Fault('bad-number', `${quoted(text)} is not a number.`);
}

export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}

/** Some editors save an accent apart from its letter, where the code page has the two as one. */
export function asStored(text: string, page: Codepage): string {
  const composed = text.normalize('NFC');
  return composed !== text && !page.encode(text) && page.encode(composed) ? composed : text;
}
