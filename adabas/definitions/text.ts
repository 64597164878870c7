import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { type Codepage, findCodepage } from '../codepages/codepage.js';

const CARD = 80;

/**
 * Reads a definition or job file however it was saved: UTF-8, UTF-16, Windows-1252, or an EBCDIC member sent as binary.
 * Every line of the result ends in LF alone.
 */
export function decodeFile(bytes: Buffer, ebcdic: Codepage = findCodepage(37)): string {
  return (
    decodeBytes(bytes, ebcdic)
      .replace(/^\ufeff/, '')
      .replace(/\r*\n|[\r\u0085]/g, '\n')
      // eslint-disable-next-line no-control-regex -- DOS ends a file with 1A, and Natural leaves EBCDIC's 15 in some
      .replace(/\u001a\n?$|\u0015/g, '')
  );
}

function decodeBytes(bytes: Buffer, ebcdic: Codepage): string {
  const head = bytes.subarray(0, 4096);
  const count = (test: (byte: number, at: number) => boolean) => head.filter(test).length;
  const zerosAt = (parity: number) => count((byte, at) => byte === 0 && at % 2 === parity);
  const mark = head.toString('hex', 0, 2);
  if (mark === 'fffe' || zerosAt(1) > head.length / 4) return iconv.decode(bytes, 'utf-16le');
  if (mark === 'feff' || zerosAt(0) > head.length / 4) return iconv.decode(bytes, 'utf-16be');
  const utf8 = bytes.toString();
  if (isUtf8(bytes)) return utf8;
  // One stray byte does not make the rest of a UTF-8 file another encoding.
  const [letters, strays] = [/[\u00c0-\u024f]/g, /\ufffd/g].map((pattern) => utf8.match(pattern)?.length ?? 0);
  if (letters >= strays) return utf8;
  // In EBCDIC, letters and digits lie above 7F and the blank is 40; the ASCII blank and digits are rare controls.
  const likeEbcdic = count((byte) => byte === 0x40 || byte > 0x80);
  if (likeEbcdic < head.length / 2 || count((byte) => byte === 0x20) > 0) return iconv.decode(bytes, 'windows-1252');
  const text = iconv.decode(bytes, (ebcdic.ebcdic && ebcdic.chars ? ebcdic : findCodepage(37)).name);
  return /[\n\u0085]/.test(text) ? text : text.replace(new RegExp(`[^]{${CARD}}`, 'g'), '$&\n');
}
