// What surrounds a record's fields: its lengths, its ISN and, in an unload, its descriptor entries.
import { Fault } from '../fault.js';
import { showBytes, showCount } from '../phrases.js';
import { type Reading, UNLOAD_LAYOUTS } from './reading.js';

/** Where the fields of the record that was last opened lie. */
export class Contents {
  isn = 0;
  start = 0;
  end = 0;
}

/** Sets `contents`, as far as it can even when it answers a Fault. */
export type Opener = (bytes: Buffer, start: number, end: number, contents: Contents) => Fault | undefined;

export function openerFor(reading: Reading): Opener {
  if (reading.kind === 'compressed') return unloadOpener(UNLOAD_LAYOUTS[reading.unloadLayout]);
  // A backup's record begins with its length, which the backup's reader has used already.
  const isnAt = reading.kind === 'backup' ? 2 : 0;
  const size = reading.layout.isns ? isnAt + 4 : 0;
  const little = reading.kind === 'backup' || reading.layout.platform.byteOrder === 'little';
  return (bytes, start, end, contents) => {
    contents.isn = 0;
    contents.start = start + size;
    contents.end = end;
    if (size === 0) return undefined;
    if (start + size > end) return tooShort(end - start);
    contents.isn = little ? bytes.readUInt32LE(start + isnAt) : bytes.readUInt32BE(start + isnAt);
    return contents.isn === 0 ? noIsn() : undefined;
  };
}

function unloadOpener({ total, overhead }: { total: boolean; overhead: number }): Opener {
  const lengthAt = total ? 2 : 0;
  const size = lengthAt + 6;
  return (bytes, start, end, contents) => {
    contents.isn = 0;
    contents.start = start + size;
    contents.end = end;
    if (start + size > end) return tooShort(end - start);
    // Buffer's own readers check their arguments, which would double the time of finding a record.
    const at = start + lengthAt;
    contents.isn = ((bytes[at + 2] << 24) | (bytes[at + 3] << 16) | (bytes[at + 4] << 8) | bytes[at + 5]) >>> 0;
    const length = ((bytes[at] << 8) | bytes[at + 1]) - overhead;
    if (length < 0 || contents.start + length > end || (total && bytes.readUInt16BE(start) !== end - start)) {
      return new Fault(
        'bad-length',
        `The record has ${showCount(end - start, 'byte')}, which does not agree with the lengths in its header, ${showBytes(bytes, start, size)}.`,
        'If the file has spanned records or is ciphered, ask for the output of ADACMP DECOMPRESS with ISN and HEADER=YES, and CODE if it has one.',
      );
    }
    contents.end = contents.start + length;
    return contents.isn === 0 ? noIsn() : undefined;
  };
}

function tooShort(length: number): Fault {
  return new Fault(
    'record-too-short',
    `The record has ${showCount(length, 'byte')}, too few for its ISN.`,
  ).withResponse(231);
}

function noIsn(): Fault {
  return new Fault('bad-header', 'The ISN is 0, which no record has.');
}
