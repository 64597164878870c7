import { showCount, showNumber } from '../phrases.js';
import { Cut, Damage, LONGEST_RECORD, type RecordSource } from './cut.js';
import { type Framer, MORE_IN_BLOCK, Piece } from './framings.js';

export const CUT_OFF = 'The file was probably cut off. Compare its size with the original and transfer it again.';

/** Applies a framer to a stream of chunks. */
export class Cutter implements RecordSource {
  /** The length of the record that is still incomplete. */
  needed = 0;
  private held: Buffer[] = [];
  private heldLength = 0;
  /** Of the first held byte in the file. */
  private offset = 0;
  private inBlock = false;
  /** For the records of the next chunk. */
  private room = 0;
  private readonly piece = new Piece();

  constructor(private readonly framer: Framer) {}

  push(chunk: Buffer, last: boolean): Cut {
    this.held.push(chunk);
    this.heldLength += chunk.length;
    if (this.heldLength < this.needed && !last) return new Cut(chunk);
    const cut = new Cut(this.held.length === 1 ? chunk : Buffer.concat(this.held), this.room);
    cut.copied = cut.bytes !== chunk;
    const used = this.cutUp(cut, last);
    this.room = Math.ceil(cut.count * 1.125);
    this.heldLength = cut.bytes.length - used;
    // A copy, because the bytes may go to another thread.
    this.held = this.heldLength > 0 ? [Buffer.from(cut.bytes.subarray(used))] : [];
    this.offset += used;
    if (last && (this.heldLength > 0 || this.inBlock)) {
      const what =
        this.heldLength > 0 ? `${showCount(this.heldLength, 'byte')} into a record` : 'in the middle of a block';
      cut.damage ??= new Damage(`The file ends ${what}.`, CUT_OFF, this.offset, true);
    }
    return cut;
  }

  boundary(): number | undefined {
    return this.inBlock ? undefined : this.offset;
  }

  private cutUp(cut: Cut, last: boolean): number {
    const { bytes } = cut;
    const { piece, framer, offset } = this;
    let at = 0;
    this.needed = 0;
    try {
      for (; at < bytes.length; at = piece.next) {
        piece.segment = 0;
        framer(bytes, at, piece, last);
        if (piece.next - at > LONGEST_RECORD) {
          throw new Damage(
            `The record would have ${showNumber(piece.next - at)} bytes, and the limit is 128 MiB.`,
            'The file is damaged here, or input.framing is wrong.',
          );
        }
        if (piece.next > bytes.length) {
          this.needed = piece.next - at;
          break;
        }
        this.inBlock = piece.segment >= MORE_IN_BLOCK;
        if (piece.segment & 3) cut.segments.set(cut.count, piece.segment & 3);
        cut.add(piece.start, piece.end, offset + piece.first);
      }
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      error.offset = offset + at;
      cut.damage = error;
    }
    return at;
  }
}
