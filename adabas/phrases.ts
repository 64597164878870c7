// The pieces that messages are made of.
import { distance } from 'fastest-levenshtein';

/** Bytes as people read them in a dump: `00 0C 0C`. */
export function showBytes(bytes: Uint8Array, start = 0, length = bytes.length - start, most = 32): string {
  const shown = Array.from(bytes.subarray(start, start + Math.min(length, most)), (byte) =>
    byte.toString(16).toUpperCase().padStart(2, '0'),
  );
  return shown.join(' ') + (length > most ? ' ...' : '');
}

export function showNumber(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function showCount(count: number, noun: string): string {
  return `${showNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function showCharacter(char: string): string {
  const code = `U+${(char.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
  return /\p{C}/u.test(char) ? code : `"${char}" (${code})`;
}

/** Text as one word of a POSIX shell, in which nothing is expanded. */
export function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** A sentence that names the nearest of the valid names, and lists them all if none is near and they are few. */
export function suggest(wrong: string, valid: Iterable<string>): string {
  const names = [...new Set(valid)];
  if (names.length === 0) return '';
  const distances = names.map((name) => distance(wrong.slice(0, 100).toLowerCase(), name.toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b));
  const nearest = names[distances.indexOf(least)];
  if (least <= Math.max(2, wrong.length / 3)) return `Did you mean ${nearest}?`;
  return names.length <= 24 ? `Valid here: ${names.join(', ')}.` : `The nearest name is ${nearest}.`;
}
