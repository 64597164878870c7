import { JobError } from '../errors.js';
import { showBytes, showCharacter } from '../phrases.js';
import { type Codepage, customCodepage, UNASSIGNED } from './codepage.js';

/**
 * Changes a single-byte page by a table of the user's own. A line is `4A U+00C4`, or `4A,C4` as in the text form of the
 * vendor's ADATRT table, whose second byte we read as Latin-1.
 */
export function applyOwnTable(base: Codepage, text: string, file: string): Codepage {
  if (!base.chars) throw new JobError(`A table can change a single-byte code page only, and ${base.name} is not one.`);
  if (text.trim() === '') throw new JobError(`${file} is empty.`);
  const chars = base.chars.split('');
  text.split('\n').forEach((raw, index) => {
    const line = raw.replace(/[;#].*/, '').trim();
    if (line === '' || /^ebcdic$/i.test(line)) return;
    const pair = /^(?:0x)?([0-9a-f]{2})[\s,]+(?:U\+|0x)?([0-9a-f]{2}|[0-9a-f]{4})$/i.exec(line);
    if (!pair) throw new JobError(`${file}:${index + 1}: expected a byte and its character, such as 4A U+00C4.`);
    chars[parseInt(pair[1], 16)] = String.fromCharCode(parseInt(pair[2], 16));
  });
  if (chars[base.blank[0]] !== ' ') throw new JobError(`${file}: ${showBytes(base.blank)} must stay the blank.`);
  chars.forEach((char, byte) => {
    const first = chars.indexOf(char);
    if (first === byte || char === UNASSIGNED) return;
    throw new JobError(
      `${file}: the bytes ${showBytes(Buffer.of(first, byte))} would both mean ${showCharacter(char)}, so different values would become equal. Give one of them another character, or U+FFFD for none.`,
    );
  });
  return customCodepage(base, chars.join(''));
}
