// Reaches single values of a record by name, for expressions and for stages that rearrange fields.
import { JobError } from '../errors.js';
import { locate } from '../fault.js';
import {
  type Derived,
  describe,
  type Entry,
  entryOf,
  type Field,
  type FieldItem,
  type Item,
  partsOf,
  type PeriodicItem,
  SLOT_SIZE,
} from '../fdt.js';
import type { Layout } from '../layout.js';
import { overlayReader, partLength, selectorOf } from '../values/overlay.js';
import { type Cursor, NULL } from './value-index.js';

/** Where one value lies. The length is NULL for SQL NULL and for an occurrence that the record does not have. */
export class Span {
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  length = NULL;

  set(bytes: Buffer, start: number, length: number): this {
    if (this.bytes !== bytes) this.bytes = bytes;
    this.start = start;
    this.length = length;
    return this;
  }

  setNull(): this {
    this.length = NULL;
    return this;
  }
}

/** The occurrences of an MU or PE. Whoever loops over them sets `position`, and every Ref on the axis follows. */
export interface Axis {
  readonly entry: Entry;
  /** For an MU, the periodic group in whose occurrence at hand it lies. */
  readonly outer?: Axis;
  readonly count: (cursor: Cursor) => number;
  /** From 0. */
  position: number;
}

export interface Ref {
  readonly field: Field;
  /** The repetitions that no index pins down, outermost first. */
  readonly axes: readonly Axis[];
  /** The span is valid until the next call. */
  readonly find: (cursor: Cursor) => Span;
}

/** The position of something in the index, or -1 if the record does not have it. */
type Finder = (cursor: Cursor) => number;

export class Scope {
  /** What the Refs read, so that a scanner can leave the rest unchecked. */
  readonly used = new Set<Entry>();
  private readonly axes = new Map<string, Axis>();

  constructor(readonly layout: Layout) {}

  /** Whether a field, a group, an overlay's part or a derived value has this name. */
  has(name: string): boolean {
    return Boolean(this.layout.fdt.find(name) ?? this.findPart(name) ?? this.derived(name));
  }

  /** A sub- or superdescriptor, or a sub- or superfield. */
  derived(name: string): Derived | undefined {
    const { fdt } = this.layout;
    const named = fdt.derived.filter(
      (one) =>
        (one.kind === 'sub' || one.kind === 'super') &&
        [one.name, one.longName].some((own) => own?.toUpperCase() === name.toUpperCase()),
    );
    return named.length === 0 || fdt.find(name) ? undefined : (named.find((one) => one.name === name) ?? named[0]);
  }

  /** `indexes` count from 1: the PE occurrence first, then the MU value. */
  named(name: string, indexes: readonly number[] = []): Ref {
    const { fdt } = this.layout;
    const part = fdt.find(name) ? undefined : this.findPart(name);
    if (part) return this.part(part.item, part.field, indexes);
    const item = fdt.itemOf(fdt.get(name));
    if (item?.kind === 'field') return this.ref(item, indexes);
    throw new JobError(`${describe(fdt.get(name))} is a group. Name one of its fields.`);
  }

  ref(item: FieldItem, indexes: readonly number[] = []): Ref {
    const { axes, slot } = this.path(item, indexes);
    const span = new Span();
    return {
      field: item.field,
      axes,
      find(cursor) {
        const at = slot(cursor);
        return at < 0 ? span.setNull() : span.set(cursor.bytes, cursor.slots[at], cursor.slots[at + 1]);
      },
    };
  }

  /** A part of an overlaid field. It is null where the case at hand does not have it. */
  part(item: FieldItem, field: Field, indexes: readonly number[] = []): Ref {
    const { axes, slot, frame } = this.path(item, indexes);
    const read = overlayReader(item, this.layout);
    const selector = selectorOf(item, this.layout);
    if (selector) this.used.add(selector.field);
    const span = new Span();
    const find = (cursor: Cursor): Span => {
      const at = slot(cursor);
      if (at < 0) return span.setNull();
      try {
        const { bytes, parts } = read(cursor, frame(cursor), cursor.slots[at], cursor.slots[at + 1]);
        const part = parts.find((one) => one.field === field);
        return part ? span.set(bytes, part.offset, partLength(part, bytes, this.layout)) : span.setNull();
      } catch (error) {
        throw locate(error, item.field);
      }
    };
    return { field, axes, find };
  }

  /** The axis of a periodic group or an MU field, and the one of the group around it if `indexes` leaves that open. */
  axesOf(item: Item, indexes: readonly number[] = []): readonly Axis[] {
    return item.kind === 'field' ? this.path(item, indexes).axes : [this.groupAxis(item)];
  }

  private groupAxis(item: PeriodicItem): Axis {
    return this.axis(item, '', (cursor) => cursor.frame + item.slot);
  }

  private path(item: FieldItem, indexes: readonly number[]): { axes: Axis[]; frame: Finder; slot: Finder } {
    const { parent, field, multiple } = item;
    const depth = Number(Boolean(parent)) + Number(multiple);
    if (indexes.length > depth) {
      throw new JobError(
        `${describe(field)} ${['does not repeat, so it takes no index', 'takes one index', 'takes two indexes'][depth]}.`,
      );
    }
    this.used.add(field);
    const axes: Axis[] = [];
    const within = (axis: Axis, index: number | undefined, pair: Finder, size: number): Finder => {
      if (index === undefined) axes.push(axis);
      return (cursor) => {
        const at = pair(cursor);
        const position = index === undefined ? axis.position : index - 1;
        return at >= 0 && position < cursor.slots[at + 1] ? cursor.slots[at] + position * size : -1;
      };
    };
    const frame: Finder = parent
      ? within(
          this.groupAxis(parent),
          indexes[0],
          (cursor) => cursor.frame + parent.slot,
          parent.members.length * SLOT_SIZE,
        )
      : (cursor) => cursor.frame;
    const own: Finder = (cursor) => {
      const at = frame(cursor);
      return at < 0 ? -1 : at + item.slot;
    };
    if (!multiple) return { axes, frame, slot: own };
    const axis = this.axis(item, parent ? String(indexes[0]) : '', own, axes[0]);
    return { axes, frame, slot: within(axis, indexes[parent ? 1 : 0], own, SLOT_SIZE) };
  }

  private axis(item: Item, variant: string, pair: Finder, outer?: Axis): Axis {
    const entry = entryOf(item);
    const count = (cursor: Cursor) => {
      const at = pair(cursor);
      return at < 0 ? 0 : cursor.slots[at + 1];
    };
    const key = `${entry.name} ${variant}`;
    const axis = this.axes.get(key) ?? { entry, outer, count, position: 0 };
    this.axes.set(key, axis);
    this.used.add(entry);
    return axis;
  }

  private findPart(name: string): { item: FieldItem; field: Field } | undefined {
    for (const item of this.layout.fdt.fields) {
      const field =
        item.field.overlay && partsOf(item.field).find((part) => part.name.toUpperCase() === name.toUpperCase());
      if (field) return { item, field };
    }
    return undefined;
  }
}

/** The periodic group and the MU among a value's axes. `name` is the value's, for the error. */
export function placeOf(axes: readonly Axis[], name: string): { group?: Axis; list?: Axis } {
  const [groups, lists] = ['group', 'field'].map((kind) => axes.filter(({ entry }) => entry.kind === kind));
  if (groups.length <= 1 && lists.length <= 1 && (lists.length === 0 || lists[0].outer === groups[0]))
    return { group: groups[0], list: lists[0] };
  throw new JobError(
    `${name} draws on ${axes.map(({ entry }) => describe(entry)).join(' and ')}, which repeat independently. Pick one occurrence, as in AI[1].`,
  );
}
