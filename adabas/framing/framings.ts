// The ways in which a file marks where its records end.
import { Fault } from '../fault.js';
import { describe } from '../fdt.js';
import type { Layout } from '../layout.js';
import { Notes } from '../notes.js';
import { showBytes, showNumber } from '../phrases.js';
import { DecompressedScanner } from '../records/decompressed-scanner.js';
import { ValueIndex } from '../records/value-index.js';
import { Damage } from './cut.js';
import { HEADER_SIZE, type HeaderOffsets, kindOfHeader, readHeaderField } from './segment-headers.js';

/** A length before each record. The rest of the prefix is zero. */
export interface Prefix {
  readonly size: 2 | 4;
  readonly at: 0 | 2;
  readonly width: 2 | 4;
  readonly little: boolean;
  /** Whether the length counts the prefix. */
  readonly inclusive: boolean;
}

const prefix = (size: 2 | 4, at: 0 | 2, width: 2 | 4, order: 'big' | 'little', inclusive: boolean): Prefix => ({
  size,
  at,
  width,
  little: order === 'little',
  inclusive,
});

export const PREFIXES = {
  rdw: prefix(4, 0, 2, 'big', true),
  e4: prefix(4, 0, 4, 'little', false),
  i4: prefix(4, 0, 4, 'little', true),
  e2: prefix(2, 0, 2, 'little', false),
  i2: prefix(2, 0, 2, 'little', true),
  zosmf: prefix(4, 0, 4, 'big', false),
  'zosmf-inclusive': prefix(4, 0, 4, 'big', true),
  'rdw-exclusive': prefix(4, 0, 2, 'big', false),
  'rdw-swapped': prefix(4, 2, 2, 'little', false),
  'rdw-swapped-inclusive': prefix(4, 2, 2, 'little', true),
};
export type Prefixed = keyof typeof PREFIXES;

export const FRAMINGS = [...(Object.keys(PREFIXES) as Prefixed[]), 'bdw', 'fixed', 'header', 'lines', 'none'] as const;
export type Framing = (typeof FRAMINGS)[number];

/** The framings that open-systems Adabas and Natural write. The others come from a mainframe. */
export const OPEN_FRAMINGS: readonly Framing[] = ['e4', 'i4', 'e2', 'i2', 'lines'];

/** What a framer found. If `next` lies beyond the bytes at hand, it is asked again once there are that many. */
export class Piece {
  /** Of the record's own prefix, which may follow a block's. */
  first = 0;
  start = 0;
  end = 0;
  next = 0;
  segment = 0;

  set(first: number, start: number, end: number): void {
    this.first = first;
    this.start = start;
    this.end = this.next = end;
  }
}

/** Finds the record at `at`, or throws Damage. `last` says that no more bytes will come. */
export type Framer = (bytes: Buffer, at: number, piece: Piece, last: boolean) => void;

export interface FramerOptions {
  readonly layout: Layout;
  readonly recordLength?: number;
  readonly headerOffsets: HeaderOffsets;
}

export function framerFor(framing: Framing, options: FramerOptions): Framer {
  switch (framing) {
    case 'rdw':
      return rdwFramer;
    case 'bdw':
      return bdwFramer();
    case 'fixed':
      return (_, at, piece) => piece.set(at, at, at + (options.recordLength ?? 1));
    case 'header':
      return headerFramer(options.headerOffsets);
    case 'lines':
      return lineFramer;
    case 'none':
      return fieldWalker(options.layout);
    default:
      return prefixFramer(framing);
  }
}

const LOST =
  'The file is damaged here, or input.framing is wrong. Transfer it again in binary, with its RDWs (FTP: quote site rdw).';

function isNo(what: string, bytes: Buffer, at: number, size: number): Damage {
  const word = bytes.subarray(at, at + size);
  const text = word.every((byte) => byte >= 0xc1 || byte === 0x40) || word.every((byte) => byte >= 0x20 && byte < 0x7f);
  return new Damage(`${showBytes(word)} is not ${what}${text ? ': the bytes look like text' : ''}.`, LOST);
}

function rdwFramer(bytes: Buffer, at: number, piece: Piece): void {
  if (at + 4 > bytes.length) return piece.set(at, at + 4, at + 4);
  const length = (bytes[at] << 8) | bytes[at + 1];
  if (length < 4 || bytes[at + 2] > 3 || bytes[at + 3] !== 0) throw isNo('an RDW', bytes, at, 4);
  piece.set(at, at + 4, at + length);
  piece.segment = bytes[at + 2];
}

/** Tape blocks may be large, but z/OS writes none above 256 KiB. */
const LONGEST_BLOCK = 2 * 1024 * 1024;

function bdwFramer(): Framer {
  let left = 0;
  return (bytes, at, piece) => {
    let block = left;
    if (block === 0) {
      if (at + 4 > bytes.length) return piece.set(at, at + 4, at + 4);
      const word = bytes.readUInt32BE(at);
      const large = word >= 0x8000_0000;
      block = (large ? word - 0x8000_0000 : word >>> 16) - 4;
      if (block < 4 || block > LONGEST_BLOCK || (!large && word & 0xffff)) throw isNo('a BDW', bytes, at, 4);
      at += 4;
    }
    rdwFramer(bytes, at, piece);
    if (piece.next - at > block) {
      throw new Damage(
        `A record of ${showNumber(piece.next - at)} bytes does not fit the ${showNumber(block)} that are left of its block.`,
        LOST,
      );
    }
    if (piece.next <= bytes.length) left = block - (piece.next - at);
    piece.segment |= piece.next <= bytes.length && left > 0 ? MORE_IN_BLOCK : 0;
  };
}

/** Set in `segment` while a block is unfinished, so that a file that ends between two of its records is seen as cut off. */
export const MORE_IN_BLOCK = 0x100;

function prefixFramer(framing: Prefixed): Framer {
  const { size, at: lengthAt, width, little, inclusive } = PREFIXES[framing];
  return (bytes, at, piece) => {
    if (at + size > bytes.length) return piece.set(at, at + size, at + size);
    const length =
      (little ? bytes.readUIntLE(at + lengthAt, width) : bytes.readUIntBE(at + lengthAt, width)) -
      (inclusive ? size : 0);
    if (length < 0 || (width < size && bytes.readUInt16BE(at + 2 - lengthAt) !== 0))
      throw isNo(`a length in the framing ${framing}`, bytes, at, size);
    piece.set(at, at + size, at + size + length);
  };
}

function headerFramer(offsets: HeaderOffsets): Framer {
  return (bytes, at, piece) => {
    if (at + HEADER_SIZE > bytes.length) return piece.set(at, at, at + HEADER_SIZE);
    if (!kindOfHeader(bytes, at)) throw isNo('the start of an ADAH or ADAC header', bytes, at, 4);
    piece.set(at, at, at + HEADER_SIZE + readHeaderField(bytes, at, offsets.payload_length));
  };
}

export function lineFramer(bytes: Buffer, at: number, piece: Piece, last: boolean): void {
  const end = bytes.indexOf(0x0a, at);
  if (end < 0) return piece.set(at, at, bytes.length + (last ? 0 : 1));
  piece.set(at, at, end > at && bytes[end - 1] === 0x0d ? end - 1 : end);
  piece.next = end + 1;
}

/** For decompressed records whose lengths were lost. Nothing marks the record after a bad one, so a bad one is damage. */
function fieldWalker(layout: Layout): Framer {
  const scanner = new DecompressedScanner(layout, { notes: new Notes() });
  scanner.exact = false;
  const index = new ValueIndex();
  return (bytes, at, piece) => {
    try {
      index.size = 0;
      scanner.scan(bytes, at + (layout.isns ? 4 : 0), bytes.length, index);
      piece.set(at, at, scanner.at);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (error.code === 'record-too-short') return piece.set(at, at, bytes.length + 1);
      const where = error.field ? `${describe(error.field)}: ` : '';
      throw new Damage(
        where + error.message,
        'Without record lengths, the next record cannot be found. Check the FDT, input.isn and input.counts.',
      );
    }
  };
}
