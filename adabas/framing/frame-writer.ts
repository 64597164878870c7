// Writes records with their lengths, whole or in segments.
import { ByteSink } from '../byte-sink.js';
import { JobError } from '../errors.js';
import { Fault } from '../fault.js';
import { showNumber } from '../phrases.js';
import { type Framing, type Prefix, PREFIXES } from './framings.js';
import { buildHeader, CONTINUED, ENDED, HEADER_SIZE, type HeaderOffsets } from './segment-headers.js';

/** The most that z/OS allows a block, and so a record with its RDW. */
export const LONGEST_BLOCK = 32_760;
/** Half a track of a 3390. The vendor's HEADER=YES example has this size. */
const USUAL_BLOCK = 27_998;
const WORD = 4;
const [WHOLE, FIRST, LAST, MIDDLE] = [0, 1, 2, 3];

export interface FrameOptions {
  readonly framing: Framing;
  /** For `fixed`: the length, and what fills a shorter record. */
  readonly recordLength?: number;
  readonly filler: number;
  readonly blockSize?: number;
  /** Cut long records as RECFM=VBS does, or as HEADER=YES does. */
  readonly spanned?: boolean;
  readonly header?: boolean;
  readonly headerOffsets: HeaderOffsets;
  /** Whether open-systems length prefixes are for a big-endian machine. */
  readonly bigEndian?: boolean;
}

export class FrameWriter {
  private readonly sink = new ByteSink(1 << 16);
  /** The records of the block that is being filled. */
  private readonly block = new ByteSink();
  /** What `writeInPlace` has written. It precedes all in the sink. */
  private framed?: Buffer;
  private readonly prefix?: Prefix;
  /** The most bytes of one physical record, without its prefix. */
  private readonly room: number;

  constructor(private readonly options: FrameOptions) {
    const { framing, spanned, header, recordLength } = options;
    const variable = framing === 'rdw' || framing === 'bdw';
    if (spanned && !variable) throw new JobError('spanned needs the framing rdw or bdw.', ['spanned']);
    if (options.blockSize && !variable && !header)
      throw new JobError('block_size is for the framings rdw and bdw, and for header.', ['block_size']);
    if ((framing === 'fixed') !== (recordLength !== undefined))
      throw new JobError('framing: fixed and record_length go together.', ['framing']);
    const prefix = framing === 'bdw' ? PREFIXES.rdw : (PREFIXES as Record<string, Prefix | undefined>)[framing];
    this.prefix = prefix && options.bigEndian && /^[ei]\d$/.test(framing) ? { ...prefix, little: false } : prefix;
    const blockSize =
      options.blockSize ?? (spanned || header || framing === 'bdw' ? USUAL_BLOCK : LONGEST_BLOCK + WORD);
    const byPrefix = prefix ? 2 ** (prefix.width * 8) - 1 - (prefix.inclusive ? prefix.size : 0) : Infinity;
    this.room = recordLength ?? (variable || header ? blockSize - 2 * WORD : byPrefix);
    if (header && this.room <= HEADER_SIZE)
      throw new JobError(`A segment must be longer than its header of ${HEADER_SIZE} bytes.`, ['header']);
  }

  /** Whether `take` may keep records for a later call. */
  get holdsBack(): boolean {
    return this.options.framing === 'bdw';
  }

  /** A record is `head`, such as its ISN, and then the bytes from `start` to `end`. */
  write(head: Buffer, bytes: Buffer, start: number, end: number): void {
    const { header, spanned } = this.options;
    if (header || spanned) {
      const record = Buffer.concat([head, bytes.subarray(start, end)]);
      return header ? this.withHeaders(record) : this.inSegments(record);
    }
    this.check(head, bytes, start, end);
    this.physical(head, bytes, start, end, WHOLE);
  }

  /**
   * Writes records that each have eight free bytes before them and nothing else between them, in one copy. Answers false,
   * and writes nothing, unless they lie so and each gets a length of four bytes and an ISN.
   */
  writeInPlace(bytes: Buffer, starts: Int32Array, ends: Int32Array, isns: Uint32Array, littleIsns: boolean): boolean {
    const { prefix, room } = this;
    const { framing, header, spanned } = this.options;
    if (!prefix || (framing !== 'e4' && framing !== 'rdw') || header || spanned || this.sink.at > 0 || this.framed)
      return false;
    if (!haveGaps(starts, ends, room - WORD)) return false;
    const end = ends.at(-1) ?? 0;
    this.framed = Buffer.allocUnsafeSlow(end);
    bytes.copy(this.framed, 0, 0, end);
    const view = new DataView(this.framed.buffer);
    for (let record = 0; record < starts.length; record++) {
      const at = starts[record] - 2 * WORD;
      const length = ends[record] - at - WORD;
      view.setUint32(at, framing === 'rdw' ? (length + WORD) * 0x1_0000 : length, prefix.little);
      view.setUint32(at + WORD, isns[record], littleIsns);
    }
    return true;
  }

  /** Throws if `write` would. */
  check(head: Buffer, bytes: Buffer, start: number, end: number): void {
    const { header, spanned, framing } = this.options;
    const length = head.length + end - start;
    if (header || spanned) return;
    if (length > this.room) {
      const advice =
        'On the output, set header: true to write it in segments, or choose a framing with a longer length, such as e4.';
      throw new Fault(
        'record-too-long',
        `The record has ${showNumber(length)} bytes, and the framing holds ${showNumber(this.room)}.`,
        advice,
      ).withResponse(232);
    }
    if (
      framing === 'lines' &&
      [0x0a, 0x0d].some((byte) => head.includes(byte) || bytes.subarray(start, end).includes(byte))
    ) {
      throw new Fault(
        'bad-text',
        'The record holds the byte of a line end, so it cannot be written as a line.',
        'Choose another framing.',
      );
    }
  }

  /** What is ready. An unfinished block waits for more records, unless these are the last. */
  take(last = false): Buffer {
    if (last) this.endBlock();
    const { framed, sink } = this;
    this.framed = undefined;
    if (!framed) return sink.take();
    return sink.at === 0 ? framed : Buffer.concat([framed, sink.take()]);
  }

  private withHeaders(record: Buffer): void {
    const most = this.room - HEADER_SIZE;
    for (let offset = 0, sequence = 0; offset < record.length || sequence === 0; offset += most, sequence++) {
      const end = Math.min(offset + most, record.length);
      const common = { indicator: end < record.length ? CONTINUED : ENDED, payload_length: end - offset };
      const own = sequence === 0 ? { total: record.length } : { sequence, offset };
      this.physical(
        buildHeader(sequence === 0 ? 'ADAH' : 'ADAC', { ...common, ...own }, this.options.headerOffsets),
        record,
        offset,
        end,
        WHOLE,
      );
    }
  }

  private inSegments(record: Buffer): void {
    for (let offset = 0; offset < record.length || offset === 0; offset += this.room) {
      const end = Math.min(offset + this.room, record.length);
      const code = offset === 0 ? (end < record.length ? FIRST : WHOLE) : end < record.length ? MIDDLE : LAST;
      this.physical(record.subarray(0, 0), record, offset, end, code);
    }
  }

  private physical(head: Buffer, bytes: Buffer, start: number, end: number, segment: number): void {
    const { prefix } = this;
    const { framing, recordLength = 0, filler } = this.options;
    const length = head.length + end - start;
    if (framing === 'bdw' && this.block.at + length > this.room) this.endBlock();
    const sink = framing === 'bdw' ? this.block : this.sink;
    if (prefix) {
      sink.fill(0, prefix.at);
      sink.unsigned(length + (prefix.inclusive ? prefix.size : 0), prefix.width, prefix.little);
      if (prefix.at + prefix.width < prefix.size) sink.unsigned(segment << 8, 2, false);
    }
    sink.put(head);
    sink.put(bytes, start, end - start);
    if (framing === 'fixed') sink.fill(filler, recordLength - length);
    else if (framing === 'lines') sink.byte(0x0a);
  }

  private endBlock(): void {
    const { block, sink } = this;
    if (block.at === 0) return;
    sink.unsigned((block.at + WORD) * 0x1_0000, WORD, false);
    sink.put(block.bytes, 0, block.at);
    block.at = 0;
  }
}

/** Whether each record has eight bytes, and nothing else, before it, and is no longer than this. */
function haveGaps(starts: Int32Array, ends: Int32Array, longest: number): boolean {
  for (let record = 0, end = 0; record < starts.length; end = ends[record++])
    if (starts[record] !== end + 2 * WORD || ends[record] - starts[record] > longest) return false;
  return true;
}
