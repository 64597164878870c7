// Files that are not what the job takes them for, known by their first bytes.
import { fileNameOf } from '../file-names.js';
import type { Head } from './detect.js';

const SIGNATURES: readonly [RegExp, string][] = [
  [/^504b0304/, 'it is a ZIP archive. Unpack it first.'],
  [/^1f8b08/, 'it is compressed with gzip. Leave out input.unwrap, or unpack it first.'],
  [
    /^80(?!.{10}0000)[0-7]/,
    "it looks like FTP's block mode. Transfer it again with: mode stream, binary, quote site rdw.",
  ],
  [/^425a683[1-9]|^fd377a585a00|^28b52ffd/, 'it is compressed with bzip2, xz or zstd. Unpack it first.'],
  [
    /^0[25]0[01]/,
    'it looks like the output of TERSE (AMATERSE). Unpack it with tersedecompress -b, version 5 or later, which keeps the RDWs.',
  ],
];

/** Its layout is unpublished, so it is known only by its file's name, or by the utility's in it. */
export const ADASAV =
  'it seems to be an ADASAV backup, whose layout is unpublished. Have the site unload the file from it with ADAULD SAVETAPE.';

/** What is wrong and what to do about it, if the bytes show that. Asked only once no reading fits. */
export function mishapOf({ name, bytes }: Head, expectsEbcdic = true): string | undefined {
  const start = bytes.toString('hex', 0, 12);
  const signed = SIGNATURES.find(([signature]) => signature.test(start));
  if (signed) return signed[1];
  const sample = bytes.subarray(0, 4096);
  if (/adasav|\.(sav|save)$/i.test(fileNameOf(name)) || sample.includes(Buffer.from('c1c4c1e2c1e5', 'hex')))
    return ADASAV;
  const count = (test: (byte: number) => boolean) => sample.filter(test).length;
  const ascii = count((byte) => byte === 0x20 || (byte >= 0x30 && byte <= 0x39) || (byte >= 0x41 && byte <= 0x7a));
  const ebcdic = count((byte) => byte === 0x40 || byte >= 0xc1);
  if (expectsEbcdic && ascii > ebcdic * 2 && ascii > sample.length / 4 && sample.includes(0x0a)) {
    return 'it holds ASCII text and line ends, so it was probably transferred in text mode. That destroys packed and binary values and cannot be undone. Transfer it again in binary, with its RDWs (FTP: binary, quote site rdw). If it is an open-systems file with a record a line, set framing: lines.';
  }
  return undefined;
}
