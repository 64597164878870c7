// Compressed records as mainframe Adabas stores them. docs/formats.md has the rules and the evidence for each.
import { Fault, locate, WRONG_FDT } from '../fault.js';
import { MOST_OCCURRENCES } from '../fdt.js';
import { textCodepage } from '../layout.js';
import { showBytes, showCount, showNumber } from '../phrases.js';
import { blankTrimmer } from '../values/empty.js';
import { checkPacked, packedSize } from '../values/integers.js';
import { Check, lobReference, Scanner, Shape, type Step } from './scanner.js';
import { NULL } from './value-index.js';

/** Above this byte, the byte counts empty fields. The byte itself begins a count above 191. */
export const ESCAPE = 0xc0;
/** From this byte on, a length has two bytes. */
export const LONG_LENGTH = 0x80;

export class CompressedScanner extends Scanner {
  /** Fields that the last empty-field counter has still to cover. */
  protected skip = 0;
  private readonly noted = new Map<string, () => void>();

  protected record(frame: number): void {
    this.skip = 0;
    this.fields(this.steps, frame);
    if (!this.whole) return;
    if (this.skip > 0) {
      throw new Fault(
        'bad-count',
        `An empty-field counter reaches ${showCount(this.skip, 'field')} past the last one.`,
        FIELDS_MISSING,
      );
    }
    if (this.at < this.end) {
      const left = this.end - this.at;
      throw new Fault(
        'record-too-long',
        `After the last field, ${showCount(left, 'byte')} remain: ${showBytes(this.bytes, this.at, left)}.`,
        FIELDS_MISSING,
      );
    }
  }

  protected fields(steps: readonly Step[], frame: number): void {
    const { bytes, end } = this;
    // The hot loop keeps these in variables, and hands them over only around a call.
    let { at, skip } = this;
    let { slots } = this.index;
    let position = 0;
    try {
      for (; position < steps.length; position++) {
        const step = steps[position];
        const slot = frame + step.slot;
        if (skip === 0 && at < end) {
          const byte = bytes[at];
          if (byte <= step.usualLength && byte > 0 && at + byte <= end) {
            if (step.check === Check.Packed) checkPacked(bytes, at + 1, byte - 1);
            slots[slot] = at + 1;
            slots[slot + 1] = byte - 1;
            at += byte;
            continue;
          }
          // An FI value has no length before it, so its first byte can be anything.
          if (byte <= ESCAPE || (step.fixedStorage && step.shape === Shape.Single)) {
            this.at = at;
            this.skip = 0;
            if (step.shape === Shape.Single) this.value(step, slot);
            else this.repeating(step, slot);
            ({ at, skip } = this);
            ({ slots } = this.index);
            continue;
          }
          skip = byte - ESCAPE;
          at++;
        }
        if (skip > 0) {
          if (!step.skippable || step.shape === Shape.Periodic) this.skipUnusual(step, at < end ? skip : 0);
          skip--;
        }
        slots[slot] = 0;
        slots[slot + 1] = step.nullable ? NULL : 0;
      }
    } catch (error) {
      throw locate(error, steps[position].entry);
    }
    this.at = at;
    this.skip = skip;
  }

  /** `covered` is the number of fields that the counter has still to cover, or 0 if no value follows them. */
  protected skipUnusual(step: Step, covered: number): void {
    if (step.shape !== Shape.Periodic) {
      throw new Fault('bad-count', 'An empty-field counter covers this field, which has neither NU nor NC.', WRONG_FDT);
    }
    if (covered === 0) return;
    this.note(
      step,
      'assumed',
      'An empty-field counter covers this periodic group. It was read as one field; the vendor does not publish the rule.',
    );
  }

  protected repeating(step: Step, slot: number): void {
    let count = this.bytes[this.at++];
    if (count === ESCAPE) {
      const size = this.bytes[this.at];
      if (this.at + 1 + size > this.end || this.at >= this.end) throw this.tooShort(this.at < this.end ? 1 + size : 2);
      count = size >= 1 && size <= 4 ? this.bytes.readUIntBE(this.at + 1, size) : Infinity;
      if (count > MOST_OCCURRENCES[2])
        throw new Fault('bad-count', `${showBytes(this.bytes, this.at - 1, 2 + size, 6)} is not a count.`, WRONG_FDT);
      this.at += 1 + size;
    }
    this.repetitions(step, slot, count);
  }

  protected override occurrence(step: Step, frame: number): void {
    if (this.at >= this.end && this.skip === 0 && step.suppressed) {
      this.note(
        step,
        'suspect',
        'The count includes an occurrence that lies past the end of the record. It was read as empty.',
      );
    }
    this.fields(step.members, frame);
  }

  protected value(step: Step, slot: number): void {
    const { bytes } = this;
    let start = this.at;
    let length = step.length;
    if (!step.fixedStorage) {
      const byte = bytes[start];
      if (byte > 0 && byte < LONG_LENGTH && start < this.end) {
        length = byte - 1;
        start++;
      } else {
        length = this.longLength();
        start += 2;
      }
    }
    if (start + length > this.end) throw this.tooShort(start + length - this.at);
    this.at = start + length;
    // A shorter one has lost leading zeros, so it was not all blanks.
    if (step.blanked && length === step.capacity && this.isBlanked(step, slot, start, length)) return;
    if (step.check === Check.Packed) {
      checkPacked(bytes, start, length);
      if (step.zoned && length * 2 - 1 > step.capacity && (length * 2 - 2 > step.capacity || bytes[start] > 0x0f)) {
        return this.settle(step, slot, start, length);
      }
    }
    if (length > step.capacity || step.prefix === 4) return this.settle(step, slot, start, length);
    this.index.set(slot, start, length);
  }

  protected longLength(): number {
    const byte = this.bytes[this.at];
    if (this.at >= this.end) throw this.tooShort(1);
    if (byte >= LONG_LENGTH && byte < ESCAPE && this.at + 2 > this.end) throw this.tooShort(2);
    const length = (((byte - LONG_LENGTH) << 8) | this.bytes[this.at + 1]) - 2;
    if (length >= 0 && byte < ESCAPE) return length;
    throw new Fault(
      'bad-length',
      `${showBytes(this.bytes, this.at, byte === LONG_LENGTH ? 2 : 1)} is not the length of a value.`,
      WRONG_FDT,
    );
  }

  /** A value that may be longer than its field, or is a large object's. */
  private settle(step: Step, slot: number, start: number, length: number): void {
    const { bytes, index } = this;
    const { field } = step;
    if (!step.checked) return index.set(slot, start, 0);
    if (step.prefix === 4) {
      if (step.isEmpty(bytes, start, length)) return index.set(slot, start, length);
      throw lobReference(
        'A compressed record does not say whether this is a large object or a reference into the LOB file.',
      );
    }
    if (step.isText) return index.set(slot, start, this.fittedText(step, start, length));
    const size = step.check === Check.Packed ? packedSize(field) : step.capacity;
    const surplus = bytes.subarray(start, start + Math.max(length - size, 0));
    const extraDigit = field.format === 'U' && step.capacity % 2 === 0 && bytes[start + surplus.length] > 0x0f;
    const leadsWithZeros =
      field.format !== 'G' && (step.check === Check.Packed || this.layout.platform.byteOrder === 'big');
    if (extraDigit || !leadsWithZeros || surplus.some(Boolean)) throw this.tooLong(step, start, length, '');
    index.set(slot, start + surplus.length, length - surplus.length);
  }

  private fittedText(step: Step, start: number, stored: number): number {
    const length = blankTrimmer(step.field, this.layout)(this.bytes, start, stored);
    if (length <= step.capacity) return length;
    if (!this.options.truncate)
      throw this.tooLong(step, start, length, ', or let it be cut with decompress: { truncate: true }');
    this.note(step, 'truncated', "The value was cut to the field's length.");
    const page = textCodepage(step.field, this.layout.platform);
    let kept = step.capacity;
    // A character of several bytes is dropped whole.
    while (!page.chars && kept > 0 && page.decode(this.bytes.subarray(start, start + kept)) === undefined) kept--;
    return kept;
  }

  private tooLong(step: Step, start: number, length: number, otherRemedy: string): Fault {
    return new Fault(
      'value-too-long',
      `The stored value, ${showBytes(this.bytes, start, length)}, does not fit the field's length of ${showNumber(step.capacity)}.`,
      `If the FDT matches the data, the field was shortened after the value was stored: raise its length in the FDT${otherRemedy}.`,
    ).withResponse(55);
  }

  protected note(step: Step, code: 'assumed' | 'suspect' | 'truncated', message: string): void {
    const key = step.entry.name + message;
    const count = this.noted.get(key) ?? this.options.notes.counter(code, message, step.entry);
    this.noted.set(key, count);
    count();
  }
}

const FIELDS_MISSING = 'The FDT may lack fields that the file has.';
