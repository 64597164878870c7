// Fills one new field. Its source's periodic group goes to its own and its source's MU to its own; if each side has one
// of the two, that goes to the other's. What has no counterpart has only its first occurrence.
import { assignment } from '../../adabas/expressions/assign.js';
import type { Getter, Operand } from '../../adabas/expressions/operand.js';
import { describe, type FieldItem } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { showNumber } from '../../adabas/phrases.js';
import type { Loop, Recipe } from '../../adabas/records/reshaper.js';
import { type Axis, placeOf, Span } from '../../adabas/records/scope.js';
import { type Cursor, NULL } from '../../adabas/records/value-index.js';
import { emptyTest } from '../../adabas/values/empty.js';
import { type Leeway, type Liberty, permission, type Permission } from '../../adabas/values/leeway.js';
import type { Origin } from './target.js';

/** The occurrence of the new periodic group that is being filled. */
export class Position {
  occurrence = 0;
}

export class Feed {
  readonly risks: Liberty[];
  /** The source's axes that the new group and the new MU follow, and those that neither does. */
  private readonly group?: Axis;
  private readonly list?: Axis;
  private readonly surplus: Axis[];
  private readonly isEmpty: (cursor: Cursor) => boolean;
  private readonly get: Getter<Span>;
  private readonly lose: Permission;

  constructor(
    private readonly item: FieldItem,
    private readonly origin: Origin,
    private readonly position: Position,
    layout: Layout,
    private readonly leeway: Leeway,
  ) {
    const { field, parent, multiple } = item;
    const { operand } = origin;
    const { group, list } = placeOf(operand.axes, describe(field));
    const crossed = operand.axes.length === 1 && Boolean(parent) !== multiple;
    this.group = parent && (crossed ? operand.axes[0] : group);
    this.list = multiple ? (crossed ? operand.axes[0] : list) : undefined;
    this.surplus = operand.axes.filter((axis) => axis !== this.group && axis !== this.list);
    this.isEmpty = emptinessOf(operand, layout);
    this.lose = permission(leeway, 'drop_occurrences', field, 'Records that lost occurrences or their positions.');
    const { get, risks } = assignment(operand, field, layout, leeway);
    this.get = get;
    this.risks = [
      ...risks,
      ...(this.surplus.length > 0 || this.closesGaps ? (['drop_occurrences'] as const) : []),
      ...(origin.nulls && !mayBeNull(field) ? (['empty_nulls'] as const) : []),
    ];
  }

  /** Adabas keeps no empty value in an MU with NU, so those after it would move up. */
  private get closesGaps(): boolean {
    const source = this.origin.operand.ref?.field;
    return (
      Boolean(this.list) &&
      this.item.field.options.has('NU') &&
      !(source?.options.has('NU') && this.list?.entry === source)
    );
  }

  /** A constant, or what is computed from single fields, goes into every occurrence that the group has anyway. */
  get everywhere(): boolean {
    return !this.origin.whole && this.origin.operand.axes.length === 0;
  }

  /** How many occurrences the new group needs for this field. */
  occurrences(cursor: Cursor): number {
    if (this.group) return this.group.count(cursor);
    this.rewind();
    return Number(this.list ? this.list.count(cursor) > 0 : !this.isEmpty(cursor));
  }

  /** Whether the source has occurrences that the field has no place for. */
  get mayLose(): boolean {
    return this.surplus.length > 0;
  }

  /** Throws unless the job allows what this record would lose. */
  check(cursor: Cursor): void {
    const { axes } = this.origin.operand;
    const lost = (depth: number): boolean => {
      if (depth === axes.length) return this.surplus.some(({ position }) => position > 0) && !this.isEmpty(cursor);
      const axis = axes[depth];
      for (axis.position = axis.count(cursor) - 1; axis.position >= 0; axis.position--)
        if (lost(depth + 1)) return true;
      return false;
    };
    if (lost(0))
      this.lose(
        'too-many-occurrences',
        `${this.origin.operand.label} has further occurrences, and the field has no place for them.`,
      );
  }

  recipe(most: number): Recipe {
    const { field, multiple } = this.item;
    const emptied = permission(this.leeway, 'empty_nulls', field, 'A null became the empty value.');
    const [span, nothing] = [new Span(), mayBeNull(field) ? NULL : 0];
    const value = (cursor: Cursor): Span => {
      const found = this.get(cursor);
      if (!found && this.origin.nulls && nothing !== NULL)
        emptied('null-not-allowed', 'The value is null, and the field cannot be.');
      return found ?? span.set(cursor.bytes, 0, nothing);
    };
    if (multiple) return { find: value, loop: this.valueLoop(most) };
    return {
      find: (cursor) =>
        this.enter(cursor) && this.surplus.every((axis) => axis.count(cursor) > 0)
          ? value(cursor)
          : span.set(cursor.bytes, 0, nothing),
    };
  }

  private valueLoop(most: number): Loop {
    const { list, closesGaps } = this;
    let gap = false;
    return {
      count: (cursor) => {
        gap = false;
        if (!this.enter(cursor)) return 0;
        return list ? atMost(list.count(cursor), most, this.lose) : Number(!this.isEmpty(cursor));
      },
      enter: (cursor, position) => {
        if (list) list.position = position;
        if (!closesGaps) return true;
        const empty = this.isEmpty(cursor);
        if (gap && !empty)
          this.lose(
            'too-many-occurrences',
            'An empty value precedes this one. With NU it is not kept, so this one would move up.',
          );
        gap = empty;
        return !empty;
      },
    };
  }

  /** Moves the source to the occurrence at hand, and answers whether it has that. */
  private enter(cursor: Cursor): boolean {
    const occurrence = this.item.parent ? this.position.occurrence : 0;
    this.rewind();
    if (!this.group) return occurrence === 0 || this.everywhere;
    this.group.position = occurrence;
    return occurrence < this.group.count(cursor);
  }

  private rewind(): void {
    for (const axis of this.surplus) axis.position = 0;
  }
}

export function mayBeNull({ options }: FieldItem['field']): boolean {
  return options.has('NC') && !options.has('NN');
}

export function atMost(count: number, most: number, lose: Permission): number {
  if (count > most)
    lose(
      'too-many-occurrences',
      `There are ${showNumber(count)} occurrences, and a file without MUPEX allows ${most}.`,
    );
  return Math.min(count, most);
}

function emptinessOf(operand: Operand, layout: Layout): (cursor: Cursor) => boolean {
  const { ref } = operand;
  if (!ref) {
    return (cursor) => {
      const value = operand.get(cursor);
      return (
        value === null ||
        (typeof value === 'string'
          ? /^ *$/.test(value)
          : typeof value === 'object' && 'units' in value && value.units === 0n)
      );
    };
  }
  // In an NC field, zero and blank are values.
  const isEmpty = ref.field.options.has('NC') ? () => false : emptyTest(ref.field, layout);
  return (cursor) => {
    const { bytes, start, length } = ref.find(cursor);
    return length === NULL || isEmpty(bytes, start, length);
  };
}
