// Builds compressed records as ADACMP COMPRESS does. Where the vendor's rule is unpublished, this writes the form that
// needs the fewest assumptions: a count of zero for an empty MU or PE, and no counter across the end of an occurrence.
import { ByteSink } from '../byte-sink.js';
import { Fault, locate } from '../fault.js';
import {
  entryOf,
  type Field,
  type FieldItem,
  isOpaque,
  isText,
  type Item,
  LONGEST_LA,
  MOST_OCCURRENCES,
  type PeriodicItem,
  SLOT_SIZE,
} from '../fdt.js';
import { isLittleEndian, type Layout, textCodepage } from '../layout.js';
import { showNumber } from '../phrases.js';
import { blankTrimmer, emptyTest } from '../values/empty.js';
import { integerReader, integerWriter, type Reader } from '../values/integers.js';
import { type Mover, moverFor } from '../values/movers.js';
import { ESCAPE, LONG_LENGTH } from './compressed-scanner.js';
import { type Cursor, NULL } from './value-index.js';

const LONGEST_RUN = 63;

/** Writes an item that lies at `slot` of the cursor's index. */
type Step = (slot: number) => void;

export class Compressor {
  readonly sink = new ByteSink(1 << 16);
  private readonly scratch = new ByteSink();
  private cursor!: Cursor;
  /** Empty fields that no counter has been written for yet. */
  private run = 0;
  /** The end of the last thing that the record cannot do without. Empty fields after it are not stored. */
  private needed = 0;
  private readonly record: Step;

  constructor(private readonly layout: Layout) {
    this.record = this.frameStep(layout.fdt.items);
  }

  /** Appends the record to the sink. After a Fault the sink is as it was. */
  write(cursor: Cursor): void {
    const start = (this.needed = this.sink.at);
    this.cursor = cursor;
    this.run = 0;
    try {
      this.record(cursor.frame);
      this.sink.at = this.needed;
    } catch (error) {
      this.sink.at = start;
      throw error;
    }
  }

  private frameStep(items: readonly Item[]): Step {
    const steps = items.map((item) =>
      item.kind === 'periodic'
        ? this.periodicStep(item)
        : item.multiple
          ? this.multipleStep(item.field)
          : this.singleStep(item.field),
    );
    return (frame) => {
      let position = 0;
      try {
        for (; position < steps.length; position++) steps[position](frame + items[position].slot);
      } catch (error) {
        throw locate(error, entryOf(items[position]));
      }
    };
  }

  private singleStep(field: Field): Step {
    const isEmpty = this.emptyAt(field);
    const value = this.valueStep(field);
    const [suppressed, nullable, required] = (['NU', 'NC', 'NN'] as const).map((option) => field.options.has(option));
    return (slot) => {
      const isNull = this.cursor.slots[slot + 1] === NULL;
      if (isNull && required)
        throw new Fault('null-not-allowed', 'The value is null, and the field is NN.').withResponse(52);
      if (isNull || (suppressed && isEmpty(slot))) return void this.run++;
      this.endRun();
      value(slot);
      if (nullable || field.options.has('FI') || !isEmpty(slot)) this.needed = this.sink.at;
    };
  }

  private multipleStep(field: Field): Step {
    const isEmpty = this.emptyAt(field);
    const value = this.valueStep(field);
    const suppressed = field.options.has('NU');
    return (slot) => {
      const { slots } = this.cursor;
      const all = Array.from({ length: slots[slot + 1] }, (_, position) => slots[slot] + position * SLOT_SIZE);
      const kept = suppressed ? all.filter((one) => !isEmpty(one)) : all;
      this.count(kept.length);
      kept.forEach((one, position) => {
        try {
          value(one);
        } catch (error) {
          throw locate(error, field, position);
        }
      });
      if (kept.length > 0) this.needed = this.sink.at;
    };
  }

  private periodicStep({ group, members }: PeriodicItem): Step {
    const occurrence = this.frameStep(members);
    const size = members.length * SLOT_SIZE;
    const tests = members.map((member) => this.vanishes(member));
    return (slot) => {
      const first = this.cursor.slots[slot];
      let count = this.cursor.slots[slot + 1];
      while (count > 0 && tests.every((vanishes) => vanishes(first + (count - 1) * size))) count--;
      this.count(count);
      if (count > 0) this.needed = this.sink.at;
      for (let position = 0; position < count; position++) {
        try {
          occurrence(first + position * size);
        } catch (error) {
          throw locate(error, group, position);
        }
        this.endRun();
      }
    };
  }

  /** Whether a member leaves nothing in the occurrence at `frame`. */
  private vanishes({ field, slot, multiple }: FieldItem): (frame: number) => boolean {
    if (!field.options.has('NU')) return () => false;
    const isEmpty = this.emptyAt(field);
    if (!multiple) return (frame) => isEmpty(frame + slot);
    return (frame) => {
      const { slots } = this.cursor;
      for (let i = 0; i < slots[frame + slot + 1]; i++) if (!isEmpty(slots[frame + slot] + i * SLOT_SIZE)) return false;
      return true;
    };
  }

  private emptyAt(field: Field): (slot: number) => boolean {
    // Nothing is taken off NV bytes from another platform: whoever reads the record would put back the wrong blank.
    const foreign = isOpaque(field) && this.layout.origin.codepage.ebcdic !== this.layout.platform.codepage.ebcdic;
    const isEmpty: Reader<boolean> = foreign ? () => false : emptyTest(field, this.layout);
    return (slot) => isEmpty(this.cursor.bytes, this.cursor.slots[slot], this.cursor.slots[slot + 1]);
  }

  private valueStep(field: Field): Step {
    const { sink, scratch } = this;
    const fixed = field.options.has('FI');
    const expand = this.expander(field);
    const shorten = this.shortener(field);
    return (slot) => {
      const { bytes, slots } = this.cursor;
      scratch.at = 0;
      expand(bytes, slots[slot], slots[slot + 1], scratch);
      if (fixed) return sink.put(scratch.bytes, 0, scratch.at);
      const [start, end] = shorten(scratch.bytes, scratch.at);
      const length = end - start;
      if (length > LONGEST_LA)
        throw new Fault(
          'value-too-long',
          `The value has ${showNumber(length)} bytes, and a compressed record holds ${showNumber(LONGEST_LA)}.`,
        );
      if (length + 1 < LONG_LENGTH) sink.byte(length + 1);
      else sink.unsigned((LONG_LENGTH << 8) + length + 2, 2, false);
      sink.put(scratch.bytes, start, length);
    };
  }

  /** To full length with the usual signs; U is packed. */
  private expander(field: Field): Mover {
    const { layout } = this;
    if (field.format !== 'U') return moverFor(field, layout, layout.platform);
    const read = integerReader(field, layout);
    const write = integerWriter({ ...field, storedPacked: true }, layout.platform);
    return (bytes, start, length, sink) => sink.put(write(read(bytes, start, length)));
  }

  /** The part of a full-length value that is stored. At least one byte or blank stays. */
  private shortener(field: Field): (bytes: Buffer, length: number) => [number, number] {
    const { layout } = this;
    if (isText(field)) {
      const { blank } = textCodepage(field, layout.platform);
      if (field.options.has('NB') || (isOpaque(field) && !blank.equals(textCodepage(field, layout.origin).blank)))
        return (_, length) => [0, length];
      const trim = blankTrimmer(field, layout);
      return (bytes, length) => [0, trim(bytes, 0, length) || Math.min(blank.length, length)];
    }
    const fromTheEnd =
      'BFG'.includes(field.format) && isLittleEndian(field, layout.platform) !== (field.format === 'G');
    return (bytes, length) => {
      let [start, end] = [0, length];
      if (fromTheEnd) while (end > 1 && bytes[end - 1] === 0) end--;
      else while (start < length - 1 && bytes[start] === 0) start++;
      return [start, end];
    };
  }

  private count(count: number): void {
    this.endRun();
    if (count <= MOST_OCCURRENCES[1]) return this.sink.byte(count);
    if (this.layout.counts === 1) {
      throw new Fault(
        'too-many-occurrences',
        `There are ${showNumber(count)} occurrences, and a file without MUPEX allows ${MOST_OCCURRENCES[1]}.`,
        'Set input.counts: 2 if the input is compressed, or add reorg: { mupex: true }.',
      );
    }
    this.sink.put(Buffer.of(ESCAPE, 2, count >> 8, count & 0xff));
  }

  private endRun(): void {
    for (; this.run > 0; this.run -= Math.min(this.run, LONGEST_RUN))
      this.sink.byte(ESCAPE + Math.min(this.run, LONGEST_RUN));
  }
}
