// A tape image: each piece has its own length, that of the piece before it, and flags. HET images compress the blocks.
import { inflateSync } from 'node:zlib';
import { ByteSink } from '../byte-sink.js';
import { messageOf } from '../errors.js';
import { Damage } from '../framing/cut.js';
import { CUT_OFF, Cutter } from '../framing/cutter.js';
import { showBytes, showCount } from '../phrases.js';
import { DataSets, labelText, type Unwrapper } from './wrapper.js';

const HEADER = 6;
const [BEGINS, TAPE_MARK, ENDS, ZLIB, BZIP2] = [0x80, 0x40, 0x20, 0x01, 0x02];
const LONGEST_BLOCK = 2 * 1024 * 1024;
const AGAIN =
  'The tape image is damaged. Transfer it again in binary. If it is no tape image, set input.unwrap: false.';

/** Which of a job's inputs the tape is. A data set that spans volumes needs them all. */
export interface Volume {
  readonly first: boolean;
  readonly last: boolean;
}

export class AwsTape implements Unwrapper {
  private previous = 0;
  private readonly cutter = new Cutter((bytes, at, piece) => {
    if (at + HEADER > bytes.length) return piece.set(at, at, at + HEADER);
    if (bytes.readUInt16LE(at + 2) !== this.previous)
      throw new Damage(`${showBytes(bytes, at, HEADER)} does not give the length of the block before it.`, AGAIN);
    piece.set(at, at, at + HEADER + bytes.readUInt16LE(at));
    if (piece.next <= bytes.length) this.previous = bytes.readUInt16LE(at);
  });
  private readonly block = new ByteSink();
  private readonly out = new ByteSink();
  private open = false;
  private offset = 0;
  private labelled?: boolean;
  /** On a labelled tape, tape marks part a data set's header labels, its blocks and its trailer labels. */
  private part: 'header' | 'data' | 'trailer' = 'header';
  /** Of the data set at hand. */
  private dataSet?: { chosen: boolean; blocks: number; closed?: boolean };

  constructor(
    private readonly dataSets: DataSets,
    private readonly volume: Volume,
  ) {}

  push(chunk: Buffer, last: boolean): Buffer {
    const cut = this.cutter.push(chunk, last);
    for (let position = 0; position < cut.count; position++) {
      this.offset = cut.offsets[position];
      this.piece(cut.record(position));
    }
    if (cut.damage) throw cut.damage;
    if (last && (this.open || (this.dataSet && !this.dataSet.closed)))
      throw new Damage('The tape ends within a data set.', CUT_OFF, this.offset, true);
    if (last) this.dataSets.end();
    return this.out.take();
  }

  private piece(piece: Buffer): void {
    const { block } = this;
    const flags = piece[4];
    if (
      Boolean(flags & (BEGINS | TAPE_MARK)) === this.open ||
      block.at > LONGEST_BLOCK ||
      (flags & TAPE_MARK && piece.length > HEADER)
    )
      throw this.damage('The pieces of a block do not fit together.');
    if (flags & TAPE_MARK) return this.tapeMark();
    block.put(piece, HEADER);
    this.open = !(flags & ENDS);
    if (this.open) return;
    const bytes = this.expanded(block.bytes.subarray(0, block.at), flags);
    this.labelled ??= bytes.length === 80 && labelText(bytes.subarray(0, 4)) === 'VOL1';
    if (this.labelled && this.part !== 'data') this.label(bytes);
    else {
      const dataSet = (this.dataSet ??= { chosen: this.dataSets.begin(''), blocks: 0 });
      dataSet.blocks++;
      if (dataSet.chosen) this.out.put(bytes);
    }
    block.at = 0;
  }

  private expanded(bytes: Buffer, flags: number): Buffer {
    if (flags & BZIP2)
      throw this.damage('The blocks are compressed with bzip2.', 'Unpack the image with hetupd -d, from Hercules.');
    try {
      return flags & ZLIB ? inflateSync(bytes, { maxOutputLength: LONGEST_BLOCK }) : bytes;
    } catch (error) {
      throw this.damage(`A compressed block does not unpack: ${messageOf(error)}.`);
    }
  }

  private tapeMark(): void {
    if (this.labelled && this.part === 'trailer' && !this.dataSet?.closed)
      throw this.damage('A data set has no trailer label.');
    const next = { header: this.dataSet ? 'data' : 'header', data: 'trailer', trailer: 'header' } as const;
    this.part = next[this.part];
    if (!this.labelled || this.part === 'header') this.dataSet = undefined;
  }

  private label(label: Buffer): void {
    const text = (from: number, to: number) => labelText(label.subarray(from - 1, to));
    const [kind, { dataSet }] = [text(1, 4), this];
    if (label.length !== 80 || !/^(VOL|HDR|EO[FV]|U[HTV]L)/.test(kind))
      throw this.damage(`${showBytes(label, 0, 8)} is not a label.`);
    // A tape that was only initialised has a header of zeros.
    if (kind === 'HDR1' && !/^0+$/.test(text(5, 80))) {
      this.dataSet = { chosen: this.dataSets.begin(text(5, 21)), blocks: 0 };
      if (this.dataSet.chosen && this.volume.first && Number(text(28, 31)) > 1 && text(32, 35) === '0001')
        throw this.damage(`The data set began on an earlier volume.`, ALL_VOLUMES);
    }
    if (!dataSet || !/^EO[FV]1/.test(kind)) return;
    dataSet.closed = true;
    if (dataSet.chosen && Number(text(55, 60)) !== dataSet.blocks % 1_000_000)
      throw this.damage(`The data set has ${showCount(dataSet.blocks, 'block')}, and its label says ${text(55, 60)}.`);
    if (dataSet.chosen && kind === 'EOV1' && this.volume.last)
      throw this.damage('The data set goes on on another volume.', ALL_VOLUMES);
  }

  private damage(message: string, advice = AGAIN): Damage {
    return new Damage(message, advice, this.offset);
  }
}

const ALL_VOLUMES = 'List all its volumes in input.from, in their order.';
