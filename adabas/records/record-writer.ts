// Builds decompressed records from located values, on the same platform or on another.
import { ByteSink } from '../byte-sink.js';
import { Fault, locate } from '../fault.js';
import {
  capacity,
  type Entry,
  entryOf,
  type FieldItem,
  fixedLength,
  type Item,
  MOST_OCCURRENCES,
  prefixSize,
  SLOT_SIZE,
} from '../fdt.js';
import type { Layout } from '../layout.js';
import { showNumber } from '../phrases.js';
import { type Leeway, NO_LEEWAY } from '../values/leeway.js';
import { type Mover, moverFor, nullMover } from '../values/movers.js';
import { overlayReader, partLength } from '../values/overlay.js';
import { Shape } from './scanner.js';
import { type Cursor, NULL, ValueIndex } from './value-index.js';

interface Step {
  readonly entry: Entry;
  readonly shape: Shape;
  readonly slot: number;
  readonly members: readonly Step[];
  readonly indicator: boolean;
  readonly prefix: number;
  readonly move: Mover;
  /** A null has the target's empty value in its place. */
  readonly moveNull: Mover;
}

export class RecordWriter {
  readonly sink = new ByteSink(1 << 16);
  /** Where the written values lie. The caller replaces it for each batch. */
  index = new ValueIndex();
  /** Set if a count did not fit its bytes and `strictCounts` is off. The values are then to be reached by the index alone. */
  overflowed = false;
  private cursor!: Cursor;
  private readonly steps: readonly Step[];
  private readonly little: boolean;

  /** The two layouts have the same fields. */
  constructor(
    private readonly from: Layout,
    private readonly to: Layout,
    private readonly options: { leeway?: Leeway; strictCounts: boolean },
  ) {
    this.steps = from.fdt.items.map((item) => this.stepFor(item));
    this.little = to.platform.byteOrder === 'little';
  }

  /** Appends the record to the sink and answers the position of its frame. After a Fault the sink is as it was. */
  write(cursor: Cursor): number {
    const start = this.sink.at;
    const frame = this.index.reserve(this.steps.length * SLOT_SIZE);
    this.cursor = cursor;
    try {
      this.fields(this.steps, cursor.frame, frame);
    } catch (error) {
      this.sink.at = start;
      throw error;
    }
    return frame;
  }

  private fields(steps: readonly Step[], from: number, to: number): void {
    let position = 0;
    try {
      for (; position < steps.length; position++) {
        const step = steps[position];
        if (step.shape === Shape.Single) this.value(step, from + step.slot, to + step.slot);
        else this.repetitions(step, from + step.slot, to + step.slot);
      }
    } catch (error) {
      throw locate(error, steps[position].entry);
    }
  }

  private repetitions(step: Step, from: number, to: number): void {
    const { cursor, index } = this;
    const source = cursor.slots[from];
    const count = cursor.slots[from + 1];
    if (count > MOST_OCCURRENCES[this.to.counts]) this.overflow(step, count);
    this.sink.unsigned(count, this.to.counts, this.little);
    const size = (step.members.length || 1) * SLOT_SIZE;
    const target = index.reserve(count * size);
    index.set(to, target, count);
    let position = 0;
    try {
      for (; position < count; position++) {
        const offset = position * size;
        if (step.shape === Shape.Multiple) this.value(step, source + offset, target + offset);
        else this.fields(step.members, (cursor.occurrence = source + offset), target + offset);
      }
    } catch (error) {
      throw locate(error, step.entry, position);
    }
  }

  private overflow(step: Step, count: number): void {
    this.overflowed = true;
    if (!this.options.strictCounts) return;
    throw new Fault(
      'too-many-occurrences',
      `There are ${showNumber(count)} occurrences, and a count of one byte allows ${MOST_OCCURRENCES[1]}.`,
      'For counts of two bytes (MUPEX), set input.counts: 2 if the input is compressed, or add reorg: { mupex: true }.',
    ).in(step.entry);
  }

  private value(step: Step, from: number, to: number): void {
    const { sink } = this;
    const { bytes, slots } = this.cursor;
    const length = slots[from + 1];
    if (step.indicator) sink.fill(length === NULL ? 0xff : 0, 2);
    else if (length === NULL)
      throw new Fault(
        'null-not-allowed',
        'The value is null, and these records have no null indicators.',
        'Leave null_indicators on.',
      );
    if (step.prefix) sink.fill(0, step.prefix);
    const start = sink.at;
    if (length === NULL) step.moveNull(bytes, 0, 0, sink);
    else step.move(bytes, slots[from], length, sink);
    const written = sink.at - start;
    if (step.prefix) {
      sink.at = start - step.prefix;
      sink.unsigned(written + step.prefix, step.prefix, this.little);
      sink.at += written;
    }
    this.index.set(to, start, length === NULL ? NULL : written);
  }

  private stepFor(item: Item): Step {
    const field = item.kind === 'field' ? item.field : undefined;
    return {
      entry: entryOf(item),
      shape: item.kind === 'periodic' ? Shape.Periodic : item.multiple ? Shape.Multiple : Shape.Single,
      slot: item.slot,
      members: item.kind === 'periodic' ? item.members.map((member) => this.stepFor(member)) : [],
      indicator: this.to.nullIndicators && field?.options.has('NC') === true,
      prefix: field ? prefixSize(field) : 0,
      move: item.kind === 'field' ? this.moverFor(item) : () => undefined,
      moveNull: field?.options.has('NC') ? nullMover(field, this.to) : () => undefined,
    };
  }

  private moverFor(item: FieldItem): Mover {
    const { from, to } = this;
    const mover = (field: FieldItem['field']) => moverFor(field, from, to.platform, this.options.leeway ?? NO_LEEWAY);
    const asText = mover(item.field);
    if (!item.field.overlay || from.platform === to.platform) return asText;

    const read = overlayReader(item, from);
    const movers = new Map(
      item.field.overlay.cases.flatMap(({ parts }) => parts.map(({ field }) => [field, mover(field)] as const)),
    );
    const [blank] = to.platform.codepage.blank;
    return (source, start, length, sink) => {
      const { bytes, parts } = read(this.cursor, this.cursor.occurrence, start, length);
      if (parts.length === 0) return asText(source, start, length, sink);
      const first = sink.at;
      for (const part of parts) {
        const size = partLength(part, bytes, from);
        if (size === NULL) sink.fill(blank, part.field.length);
        else movers.get(part.field)?.(bytes, part.offset, size, sink);
      }
      const written = sink.bytes.subarray(first, sink.at);
      if (written.length > capacity(item.field))
        throw new Fault('value-too-long', `The converted parts have ${written.length} bytes.`);
      if (written.every((byte) => byte === blank))
        throw new Fault(
          'no-overlay',
          'Once converted, the parts are all blanks, which Adabas takes for an empty field.',
        );
      sink.fill(blank, Math.max(fixedLength(item.field) - written.length, 0));
    };
  }
}
