// Between a record and the object that users' code sees and answers.
import { JobError } from '../adabas/errors.js';
import { Fault } from '../adabas/fault.js';
import { describe, entryOf, type Field, type FieldItem, type Item } from '../adabas/fdt.js';
import type { Layout } from '../adabas/layout.js';
import { itemReader, type Value, valueWriter } from '../adabas/records/record-values.js';
import { type Loop, type Recipe, Reshaper } from '../adabas/records/reshaper.js';
import { type Axis, Scope, Span } from '../adabas/records/scope.js';
import { type Cursor, NULL } from '../adabas/records/value-index.js';
import { type DecodedRecord, lazyRecord, Names } from './user-code.js';

/** Stands for a value that the code neither read nor set. */
const UNTOUCHED = Symbol('untouched');

/** Values by short name: of a record, or of an occurrence. */
type Given = Map<string, unknown>;

export class RecordEditor {
  private readonly names: Names;
  private readonly targetNames: Names;
  private readonly readers: Map<Item, ReturnType<typeof itemReader>>;
  private readonly reshaper: Reshaper;
  private readonly scope: Scope;
  private readonly sameFields: boolean;
  private record?: DecodedRecord;
  /** What the code has read or set in `record`. */
  private touched: Given = new Map();
  /** The slots from which values were read, by field and value. Some values, such as a store clock, show less than they hold. */
  private read = new Map<string, number[]>();
  /** What is being written, and whether it is `record` itself. */
  private given: Given = new Map();
  private inPlace = false;

  constructor(
    private readonly from: Layout,
    private readonly to: Layout,
  ) {
    this.sameFields = to.fdt === from.fdt;
    this.names = new Names(from.fdt);
    this.targetNames = new Names(to.fdt);
    this.scope = new Scope(from);
    const seen = (field: Field, value: Value, slot: number) => {
      const key = keyOf(field, value);
      this.read.set(key, [...(this.read.get(key) ?? []), slot]);
    };
    this.readers = new Map(from.fdt.items.map((item) => [item, itemReader(item, from, seen)]));
    this.reshaper = new Reshaper(to.fdt, new Map(to.fdt.items.flatMap((item) => this.recipes(item))));
  }

  open(cursor: Cursor): DecodedRecord {
    const touched: Given = (this.touched = new Map<string, unknown>());
    this.read = new Map();
    if (this.from.isns) touched.set('ISN', cursor.isn);
    const get = (name: string): Value => {
      if (name === 'ISN') return (touched.get(name) ?? null) as Value;
      const item = topLevel(this.names.item(name));
      const key = entryOf(item).name;
      if (touched !== this.touched && !touched.has(key))
        throw new JobError('A record can be read only during its own call. To keep it, copy it: { ...record }.');
      if (!touched.has(key)) touched.set(key, this.readers.get(item)?.(cursor, cursor.frame + item.slot));
      return touched.get(key) as Value;
    };
    const set = (name: string, value: unknown) =>
      void touched.set(name === 'ISN' ? name : entryOf(topLevel(this.names.item(name))).name, value);
    return (this.record = lazyRecord({ keys: this.from.isns ? ['ISN', ...this.names.all] : this.names.all, get, set }));
  }

  add(result: unknown, cursor: Cursor): { frame: number; isn: unknown } {
    this.inPlace = result === this.record && this.sameFields;
    this.given = this.inPlace ? this.touched : this.byShortName(result, undefined);
    return { frame: this.reshaper.add(cursor), isn: this.given.get('ISN') };
  }

  take(bytes: Buffer): ReturnType<Reshaper['take']> {
    return this.reshaper.take(bytes);
  }

  private byShortName(object: unknown, parent: Item | undefined): Given {
    if (typeof object !== 'object' || object === null || Array.isArray(object)) {
      throw new Fault(
        'user-code',
        `${parent ? 'An occurrence' : 'A record'} must be an object, and your code gave ${String(object)}.`,
      );
    }
    return new Map(
      Object.entries(object).map(([name, value]) => {
        if (name === 'ISN' && !parent) return [name, value];
        const item = this.targetNames.item(name);
        if (parent && (item.kind !== 'field' || item.parent !== parent))
          throw new JobError(`${name} is not a member of ${describe(entryOf(parent))}.`);
        return [entryOf(parent ? item : topLevel(item)).name, value];
      }),
    );
  }

  private recipes(item: Item): [string, Recipe][] {
    const { name } = entryOf(item);
    const value = () => (this.inPlace && !this.given.has(name) ? UNTOUCHED : this.given.get(name));
    if (item.kind === 'field') return [[name, this.fieldRecipe(item, value)]];
    let occurrence: Given | undefined;
    const loop = this.loop(
      item,
      value,
      (one) => (occurrence = one === UNTOUCHED ? undefined : this.byShortName(one, item)),
    );
    const member = (one: FieldItem) =>
      this.fieldRecipe(one, () => (occurrence ? occurrence.get(one.field.name) : UNTOUCHED));
    return [[name, { loop }], ...item.members.map((one): [string, Recipe] => [one.field.name, member(one)])];
  }

  private fieldRecipe(item: FieldItem, whole: () => unknown): Recipe {
    const { field } = item;
    const original = this.sameFields ? this.scope.ref(item) : undefined;
    const write = valueWriter(field, this.to);
    const span = new Span();
    let element: unknown;
    const find = (cursor: Cursor): Span => {
      const value = item.multiple ? element : whole();
      if (value === UNTOUCHED && original) return original.find(cursor);
      const slots = this.sameFields ? this.read.get(keyOf(field, value)) : undefined;
      const slot = slots && (slots.length > 1 ? slots.shift() : slots[0]);
      if (slot !== undefined) return span.set(cursor.bytes, cursor.slots[slot], cursor.slots[slot + 1]);
      const bytes = write(value);
      return bytes ? span.set(bytes, 0, bytes.length) : span.set(cursor.bytes, 0, field.options.has('NC') ? NULL : 0);
    };
    return { find, loop: item.multiple ? this.loop(item, whole, (one) => (element = one)) : undefined };
  }

  private loop(item: Item, whole: () => unknown, enter: (element: unknown) => unknown): Loop {
    const axis: Axis | undefined = this.sameFields ? this.scope.axesOf(item).at(-1) : undefined;
    return {
      count(cursor) {
        const list = whole() ?? [];
        if (list === UNTOUCHED && axis) return axis.count(cursor);
        if (Array.isArray(list)) return list.length;
        throw new Fault('user-code', 'It repeats, so your code must give it an array.');
      },
      enter(_, position) {
        const list = whole();
        if (axis) axis.position = position;
        enter(Array.isArray(list) ? list[position] : UNTOUCHED);
        return true;
      },
    };
  }
}

function keyOf(field: Field, value: unknown): string {
  return typeof value === 'object' && value !== null ? '' : `${field.name} ${typeof value} ${String(value)}`;
}

function topLevel(item: Item): Item {
  if (item.kind === 'periodic' || !item.parent) return item;
  throw new JobError(
    `${describe(item.field)} is a member of ${describe(item.parent.group)}. Reach it through that group's array.`,
  );
}
