// Gives records other fields without copying their bytes: it builds a new value index that points at the old values.
import { ByteSink } from '../byte-sink.js';
import { locate } from '../fault.js';
import { type Entry, entryOf, type Fdt, type FieldItem, type Item, repeats, SLOT_SIZE } from '../fdt.js';
import type { Span } from './scope.js';
import { type Cursor, NULL, ValueIndex } from './value-index.js';

/** The occurrences that a new MU or PE is to have. */
export interface Loop {
  readonly count: (cursor: Cursor) => number;
  /** Makes an occurrence the one at hand. False leaves it out. */
  readonly enter: (cursor: Cursor, position: number) => boolean;
  /** Whether to keep the occurrences' first numbers, as `Extract.numbered` describes. */
  readonly numbered?: boolean;
  /** The most occurrences that it lets through. */
  readonly limit?: number;
}

/** Where a new field or periodic group comes from: a field has `find`, and whatever repeats has a `loop`. */
export interface Recipe {
  /** Set for an item that is one of the record's own, whole and unchanged: its slot there. It then needs neither. */
  readonly kept?: number;
  readonly find?: (cursor: Cursor) => Span;
  readonly loop?: Loop;
}

type Fill = (cursor: Cursor, slot: number) => void;

export class Reshaper {
  index = new ValueIndex();
  /** Values that were computed. They follow the batch's own bytes. */
  private readonly computed = new ByteSink();
  private readonly fill: Fill;
  private readonly keepsLists: boolean;

  /** `recipes` go by the target's short names. */
  constructor(
    private readonly target: Fdt,
    private readonly recipes: ReadonlyMap<string, Recipe>,
  ) {
    this.fill = this.frameFill(target.items);
    this.keepsLists = target.entries.some((entry) => repeats(entry) && recipes.get(entry.name)?.kept !== undefined);
  }

  /** Begins a batch. The occurrences of a kept item stay where they are, so the new index begins with the old. */
  begin(slots: Int32Array): void {
    if (!this.keepsLists) return;
    this.index.reserve(slots.length);
    this.index.slots.set(slots);
  }

  /** Adds a frame for the record, and answers its position. */
  add(cursor: Cursor): number {
    const frame = this.index.reserve(this.target.items.length * SLOT_SIZE);
    this.fill(cursor, frame);
    return frame;
  }

  /** Ends a batch whose bytes were `bytes`. */
  take(bytes: Buffer): { bytes: Buffer; slots: Int32Array } {
    const { used: slots, size } = this.index;
    this.index = new ValueIndex(size + 1024);
    return { bytes: this.computed.at > 0 ? Buffer.concat([bytes, this.computed.take()]) : bytes, slots };
  }

  private frameFill(items: readonly Item[]): Fill {
    const fills = items.map((item) => {
      const entry = entryOf(item);
      const { find, loop, kept } = this.recipes.get(entry.name) ?? {};
      if (kept !== undefined && !(item.kind === 'field' && item.parent)) return this.keptFill(kept);
      if (item.kind === 'periodic')
        return this.loopFill(entry, loop, this.frameFill(item.members), item.members.length);
      return item.multiple ? this.loopFill(entry, loop, this.valueFill(find), 1) : this.valueFill(find);
    });
    return (cursor, frame) => {
      let position = 0;
      try {
        for (; position < fills.length; position++) fills[position](cursor, frame + position * SLOT_SIZE);
      } catch (error) {
        throw locate(error, entryOf(items[position]));
      }
    };
  }

  private keptFill(kept: number): Fill {
    return ({ slots, frame }, slot) => this.index.set(slot, slots[frame + kept], slots[frame + kept + 1]);
  }

  private valueFill(find: Recipe['find']): Fill {
    if (!find) return (_, slot) => this.index.set(slot, 0, 0);
    return (cursor, slot) => {
      const { bytes, start, length } = find(cursor);
      if (length === NULL || length === 0) return this.index.set(slot, 0, length);
      if (bytes === cursor.bytes) return this.index.set(slot, start, length);
      this.index.set(slot, cursor.bytes.length + this.computed.at, length);
      this.computed.put(bytes, start, length);
    };
  }

  private loopFill(entry: Entry, loop: Loop | undefined, fill: Fill, width: number): Fill {
    const size = width * SLOT_SIZE;
    return (cursor, slot) => {
      const count = loop?.count(cursor) ?? 0;
      const numbers = loop?.numbered ? count : 0;
      const first = this.index.reserve(numbers + count * size) + numbers;
      let [position, kept] = [0, 0];
      try {
        for (; position < count; position++) {
          if (!loop?.enter(cursor, position)) continue;
          if (numbers) this.index.slots[first - 1 - kept] = position + 1;
          fill(cursor, first + kept++ * size);
        }
      } catch (error) {
        throw locate(error, entry, position);
      }
      this.index.set(slot, first, kept);
    };
  }
}

/** Marks the items that are whole items of the record. `sourceOf` gives the field that a new one takes every value of, unchanged. */
export function withKept(
  target: Fdt,
  recipes: ReadonlyMap<string, Recipe>,
  sourceOf: (item: FieldItem) => FieldItem | undefined,
): Map<string, Recipe> {
  const result = new Map(recipes);
  for (const item of target.items) {
    const members = item.kind === 'field' ? [item] : item.members;
    const sources = members.map(sourceOf);
    const parent = sources[0]?.parent;
    const whole =
      item.kind === 'field'
        ? !parent
        : parent?.members.length === members.length && parent.members.every((member, at) => member === sources[at]);
    const { name } = entryOf(item);
    if (whole && members.every(({ multiple }, at) => sources[at]?.multiple === multiple))
      result.set(name, { ...recipes.get(name), kept: (parent ?? sources[0])?.slot });
  }
  return result;
}
