// Records as ADACMP DECOMPRESS and ADADCU write them: every field in FDT order, at its standard length.
import { Fault, locate, WRONG_FDT } from '../fault.js';
import { MOST_OCCURRENCES } from '../fdt.js';
import { showBytes, showCount, showNumber } from '../phrases.js';
import { checkPacked, checkZoned } from '../values/integers.js';
import { Check, lobReference, Scanner, Shape, type Step } from './scanner.js';
import { NULL } from './value-index.js';

const LOB_REFERENCE = 0xffffffff;

export class DecompressedScanner extends Scanner {
  private readonly ebcdic = this.layout.platform.codepage.ebcdic;
  private readonly little = this.layout.platform.byteOrder === 'little';
  /** Off while a record's end is being found by walking its fields. */
  exact = this.whole;

  protected record(frame: number): void {
    this.fields(this.steps, frame);
    if (this.at === this.end || !this.exact) return;
    const rest = this.bytes.subarray(this.at, this.end);
    const blank = this.layout.platform.codepage.blank[0];
    if (this.layout.padded && rest.every((byte) => byte === 0 || byte === blank)) return;
    throw new Fault(
      'record-too-long',
      `After the last field, ${showCount(rest.length, 'byte')} remain: ${showBytes(rest)}.`,
      'The FDT may lack fields that the file has, or input.isn or input.counts may be wrong.',
    );
  }

  protected fields(steps: readonly Step[], frame: number): void {
    let position = 0;
    try {
      for (; position < steps.length; position++) {
        const step = steps[position];
        if (step.shape === Shape.Single) this.value(step, frame + step.slot);
        else this.repetitions(step, frame + step.slot, step.occurs || this.count());
      }
    } catch (error) {
      throw locate(error, steps[position].entry);
    }
  }

  private count(): number {
    const count = this.unsigned(this.layout.counts);
    // Mainframe Adabas stops at 191 in one byte. Open systems are not known to, and the record's length is the check.
    if (count > MOST_OCCURRENCES[this.layout.counts] && (this.ebcdic || this.layout.counts === 2)) {
      throw new Fault(
        'bad-count',
        `The count is ${showNumber(count)}, and the most is ${showNumber(MOST_OCCURRENCES[this.layout.counts])}.`,
        'The FDT or input.counts may not match the data.',
      );
    }
    // Each occurrence has at least one byte.
    if (this.at + count > this.end && count > MOST_OCCURRENCES[1]) throw this.tooShort(count);
    return count;
  }

  protected value(step: Step, slot: number): void {
    const isNull = step.nullable && this.layout.nullIndicators && this.isNull();
    const length = step.length || this.prefixedLength(step);
    const start = this.at;
    if (start + length > this.end) throw this.tooShort(length);
    this.at = start + length;
    if (isNull) return this.index.set(slot, start, NULL);
    if (step.blanked && this.isBlanked(step, slot, start, length)) return;
    if (step.check === Check.Packed) checkPacked(this.bytes, start, length);
    else if (step.check === Check.Zoned) checkZoned(this.bytes, start, length, this.ebcdic);
    this.index.set(slot, start, length);
  }

  private isNull(): boolean {
    const indicator = this.unsigned(2);
    if (indicator === 0 || indicator === 0xffff) return indicator !== 0;
    throw new Fault(
      'bad-null-indicator',
      `${showBytes(this.bytes, this.at - 2, 2)} is not a null indicator.`,
      'If the file has none, set input.null_indicators: false.',
    );
  }

  private prefixedLength(step: Step): number {
    const inclusive = this.unsigned(step.prefix);
    if (inclusive === LOB_REFERENCE)
      throw lobReference('The record holds a reference into the LOB file, and not the value.');
    const length = inclusive - step.prefix;
    if (length >= 0 && length <= step.capacity) return length;
    throw new Fault(
      'bad-length',
      `${showBytes(this.bytes, this.at - step.prefix, step.prefix)} is not the length of a value of this field.`,
      WRONG_FDT,
    );
  }

  private unsigned(size: number): number {
    const { at, bytes } = this;
    if (at + size > this.end) throw this.tooShort(size);
    this.at = at + size;
    if (size === 1) return bytes[at];
    return this.little ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
}
