// Files that are not what the job takes them for, known by their first bytes.
import type { Known } from './candidates.js';

const SIGNATURES: readonly [RegExp, string][] = [
  [/^504b0304/, 'it is a ZIP archive. Unpack it first.'],
  [/^1f8b08/, 'it is compressed with gzip. Unpack it first.'],
  [/^425a683[1-9]|^fd377a585a00|^28b52ffd/, 'it is compressed with bzip2, xz or zstd. Unpack it first.'],
  [
    /^0[25]0[01]/,
    'it looks like the output of TERSE (AMATERSE). Unpack it with tersedecompress -b, version 5 or later, which keeps the RDWs.',
  ],
];

/** What is wrong and what to do about it, if the bytes show that. Asked only once no reading fits. */
export function mishapOf(bytes: Buffer, known: Known): string | undefined {
  const start = bytes.toString('hex', 0, 12);
  const signed = SIGNATURES.find(([signature]) => signature.test(start));
  if (signed) return signed[1];
  const sample = bytes.subarray(0, 4096);
  const count = (test: (byte: number) => boolean) => sample.filter(test).length;
  const ascii = count((byte) => byte === 0x20 || (byte >= 0x30 && byte <= 0x39) || (byte >= 0x41 && byte <= 0x7a));
  const ebcdic = count((byte) => byte === 0x40 || byte >= 0xc1);
  if (
    known.platforms.mainframe.codepage.ebcdic &&
    ascii > ebcdic * 2 &&
    ascii > sample.length / 4 &&
    sample.includes(0x0a)
  ) {
    return 'it holds ASCII text and line ends, so it was probably transferred in text mode. That destroys packed and binary values and cannot be undone. Transfer it again in binary, with its RDWs (FTP: binary, quote site rdw). If it is an open-systems file with a record a line, set framing: lines.';
  }
  return undefined;
}
