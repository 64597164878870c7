// Compressed records in an open-systems backup. Only what a real backup showed is read on trust: any other form is
// taken if the bytes themselves confirm it, and refused if they cannot.
import { Fault, WRONG_FDT } from '../fault.js';
import { showBytes, showNumber } from '../phrases.js';
import { CompressedScanner, ESCAPE, LONG_LENGTH } from './compressed-scanner.js';
import { Shape, type Step } from './scanner.js';

/** `C0 00`, the group's length from there on, its count, and two zero bytes. */
const GROUP_HEADER = 8;

export class BackupScanner extends CompressedScanner {
  protected override repeating(step: Step, slot: number): void {
    const { bytes, at, end } = this;
    const periodic = step.shape === Shape.Periodic;
    if (bytes[at] === 0 || (!periodic && bytes[at] < ESCAPE)) return super.repeating(step, slot);
    if (!periodic || bytes[at] !== ESCAPE || bytes[at + 1] !== 0)
      throw unverified(`a count that begins ${showBytes(bytes, at, 2)}`);
    if (at + GROUP_HEADER > end) throw this.tooShort(GROUP_HEADER);
    if (bytes.readUInt16LE(at + 6) !== 0)
      throw unverified(`a periodic group that begins ${showBytes(bytes, at, GROUP_HEADER)}`);
    this.at += 2;
    this.enclosed(GROUP_HEADER - 2, () => this.repetitions(step, slot, bytes.readUInt16LE(at + 4)));
  }

  protected override occurrence(step: Step, frame: number): void {
    if (this.at + 2 > this.end) throw this.tooShort(2);
    this.enclosed(2, () => this.fields(step.members, frame));
  }

  /** Reads a part that begins with its own length, and checks that its contents fill it. */
  private enclosed(header: number, read: () => void): void {
    const outer = this.end;
    const length = this.bytes.readUInt16LE(this.at);
    if (this.at + length > outer) throw this.tooShort(length);
    this.end = this.at + length;
    this.at += header;
    read();
    if (this.at !== this.end || this.skip > 0) {
      throw new Fault(
        'bad-length',
        `The fields do not fill the ${showNumber(length)} bytes that are given for them.`,
        WRONG_FDT,
      );
    }
    this.end = outer;
  }

  /** Whether the group counts as one field or as its members changes nothing if no value follows. */
  protected override skipUnusual(step: Step, covered: number): void {
    if (step.shape !== Shape.Periodic) return super.skipUnusual(step, covered);
    if (covered >= step.members.length && step.members.length > 1) {
      throw unverified('an empty-field counter over a periodic group');
    }
  }

  protected override longLength(): number {
    const [first, second] = this.bytes.subarray(this.at);
    if (first > LONG_LENGTH || (first === LONG_LENGTH && second <= LONG_LENGTH))
      throw unverified(`a length that begins ${showBytes(this.bytes, this.at, 2)}`);
    return super.longLength();
  }

  protected override value(step: Step, slot: number): void {
    super.value(step, slot);
    const { format } = step.field;
    const [start, length] = [this.index.slots[slot], this.index.slots[slot + 1]];
    if ((format !== 'F' && format !== 'G') || length === step.capacity || step.isEmpty(this.bytes, start, length))
      return;
    // A short F with its top bit set could be negative, and a short G could have lost either end.
    if (format === 'G' || this.bytes[start + length - 1] > 0x7f)
      throw unverified(`a shortened ${format} value, ${showBytes(this.bytes, start, length)}`);
  }
}

export function unverified(what: string): Fault {
  return new Fault(
    'unverified-format',
    `The record has ${what}. No real backup has shown what that means, so it is not read.`,
    ASK_FOR_ADADCU,
  );
}

export const ASK_FOR_ADADCU = 'Restore the backup, run ADAULD and then ADADCU with USERISN, and read that output.';
