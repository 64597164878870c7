import { type Codepage, UNASSIGNED } from '../../adabas/codepages/codepage.js';
import { UNLIKE_TEXT } from '../../adabas/values/leeway.js';

/** How a kind of file writes characters. */
export interface Spelling {
  /** A character within quotes. */
  escape(char: string): string;
  needsQuotes(char: string): boolean;
}

const SPECIAL = 0x80;

export function hasAlphabet(page: Codepage): boolean {
  return page.chars !== undefined || page.name === 'utf-8';
}

/** What each byte of a code page becomes, in the form that kernel/text.ts describes. */
export function alphabetOf(page: Codepage, spelling: Spelling, leaveNul: boolean): Buffer {
  const alphabet = Buffer.alloc(256 + 256 * 8).fill(SPECIAL, 0, 256);
  for (let byte = 0; byte < 256; byte++) {
    const char = page.chars?.[byte] ?? (byte < 0x80 ? String.fromCharCode(byte) : UNASSIGNED);
    if (char === UNASSIGNED || UNLIKE_TEXT.test(char) || (leaveNul && char === '\0')) continue;
    const [entry, escaped, quoted] = [256 + byte * 8, spelling.escape(char), spelling.needsQuotes(char)];
    const size = (alphabet[entry + 6] = alphabet.write(escaped, entry));
    alphabet[entry + 7] = Number(quoted);
    // Trailing blanks are found in the translation, so only the blank itself may look like one.
    if (size === 1 && !quoted && (char !== ' ' || byte === page.blank[0])) alphabet[byte] = alphabet[entry];
  }
  return alphabet;
}
