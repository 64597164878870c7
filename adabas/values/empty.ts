import { type Field, isOpaque, isText } from '../fdt.js';
import { isPacked, type Layout, textCodepage } from '../layout.js';
import type { Reader } from './integers.js';

/** Tells whether a value is what Adabas calls null: blank text or zero. That is not the SQL NULL of an NC field. */
export function emptyTest(field: Field, layout: Layout): Reader<boolean> {
  if (isText(field)) {
    if (field.options.has('NB')) return (_bytes, _start, length) => length === 0;
    const trim = blankTrimmer(field, layout);
    return (bytes, start, length) => trim(bytes, start, length) === 0;
  }
  const packed = isPacked(field, layout);
  const digits = !packed && field.format === 'U' ? 0x0f : 0xff;
  const lastDigits = packed ? 0xf0 : digits;
  return (bytes, start, length) => {
    if (length === 0) return true;
    const last = start + length - 1;
    if (bytes[last] & lastDigits) return false;
    for (let at = start; at < last; at++) if (bytes[at] & digits) return false;
    return true;
  };
}

/** Gives the length of an A or W value without its trailing blanks. An NV value keeps the blank that it came with. */
export function blankTrimmer(field: Field, layout: Layout): Reader<number> {
  const { blank } = textCodepage(field, isOpaque(field) ? layout.origin : layout.platform);
  const [first, second] = blank;
  if (blank.length === 1) {
    return (bytes, start, length) => {
      while (length > 0 && bytes[start + length - 1] === first) length--;
      return length;
    };
  }
  return (bytes, start, length) => {
    length = withoutOddPadding(bytes, start, length);
    if (length % 2) return length;
    while (length > 0 && bytes[start + length - 2] === first && bytes[start + length - 1] === second) length -= 2;
    return length;
  };
}

/** In UTF-16, an empty value may be stored as one byte, and a field of odd length ends in half a blank. */
export function withoutOddPadding(bytes: Buffer, start: number, length: number): number {
  if (length % 2 === 0) return length;
  const last = bytes[start + length - 1];
  return last === 0 || (length === 1 && (last === 0x20 || last === 0x40)) ? length - 1 : length;
}
