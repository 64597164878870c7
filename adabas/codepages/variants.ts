// The bytes whose characters depend on the country's code page: national letters, brackets, ! and @.
import { SINGLE_BYTE } from './single-byte.generated.js';

/** The Latin pages that sites commonly use. */
export const COMMON_PAGES = [37, 273, 277, 278, 280, 284, 285, 297, 500, 871, 1047, 1140];

/** By byte, 1 if the common pages disagree on it. */
export function variantBytes(): Uint8Array {
  const pages = COMMON_PAGES.map((number) => SINGLE_BYTE[number] ?? '');
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pages.some((page) => page[byte] !== pages[0][byte])));
}

const COUNTRIES: Record<number, string> = {
  37: 'US',
  273: 'DE AT',
  277: 'DK NO',
  278: 'FI SE',
  280: 'IT',
  284: 'ES',
  285: 'UK',
  297: 'FR',
  500: 'BE CH',
  871: 'IS',
  1047: 'z/OS UNIX',
  1140: 'US with euro',
};
const MOST_WORDS = 5;

/** Some words of these EBCDIC texts, as each common page shows them. Pages that agree share a row; no row means that all do. */
export function readingsOf(texts: Iterable<Buffer>): { pages: string[]; words: string[] }[] {
  const [variant, seen, words] = [variantBytes(), new Set<number>(), [] as Buffer[]];
  for (const text of texts) {
    for (const word of text
      .toString('latin1')
      .split(/[^\x41-\xfe]/)
      .map((part) => Buffer.from(part.slice(0, 16), 'latin1'))) {
      const fresh = word.filter((byte) => variant[byte] && !seen.has(byte));
      if (fresh.length === 0 || words.length === MOST_WORDS) continue;
      words.push(word);
      for (const byte of fresh) seen.add(byte);
    }
  }
  const rows = new Map<string, { pages: string[]; words: string[] }>();
  for (const page of words.length > 0 ? COMMON_PAGES : []) {
    const shown = words.map((word) => Array.from(word, (byte) => SINGLE_BYTE[page]?.[byte]).join(''));
    const row = rows.get(shown.join()) ?? { pages: [], words: shown };
    rows.set(shown.join(), row);
    row.pages.push(`${page} (${COUNTRIES[page]})`);
  }
  return [...rows.values()];
}
