// Control totals: the sum of each numeric column, taken from the records and not from what was written of them.
import { columnName, type FieldItem } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { eachSlot } from '../../adabas/records/census.js';
import { Cursor, NULL } from '../../adabas/records/value-index.js';
import { kindOf } from '../../adabas/values/codec.js';
import { integerReader, smallIntegerReader } from '../../adabas/values/integers.js';
import { type Batch, point } from '../batch.js';
import type { Content } from './format.js';
import { type Column, rowWalker, type Table } from './tables.js';

/** By table, the unscaled sums in the order of `totalled`. */
export type Totals = readonly (readonly bigint[])[];

export interface Totalled {
  /** The column's name, or `GROUP.MEMBER` within a nested one. */
  readonly name: string;
  readonly column: Column;
  readonly item: FieldItem;
}

export function totalled({ columns }: Table): Totalled[] {
  return columns
    .flatMap((column): Totalled[] => {
      if (!('item' in column)) return [];
      const { name, item } = column;
      return item.kind === 'field'
        ? [{ name, column, item }]
        : item.members.map((member) => ({ name: `${name}.${columnName(member.field)}`, column, item: member }));
    })
    .filter(({ item }) => kindOf(item.field) === 'decimal');
}

export function totaller({ layout, tables }: Content): (batch: Batch) => Totals {
  const cursor = new Cursor();
  const all = tables.map((table) => {
    const sums = totalled(table).map(({ column, item }) => ({ column, item, sum: new Sum(item, layout, cursor) }));
    const walk = rowWalker(table, layout, (_, { frames }) => {
      for (const { column, item, sum } of sums) {
        if (column.kind !== 'value') eachSlot(cursor, item, sum.add);
        else if (frames[column.level] >= 0) sum.add(frames[column.level] + column.slot);
      }
    });
    return { sums, walk };
  });
  const walks = all.filter(({ sums }) => sums.length > 0).map(({ walk }) => walk);
  return (batch) => {
    for (let record = 0; record < batch.count; record++) for (const walk of walks) walk(point(cursor, batch, record));
    return all.map(({ sums }) => sums.map(({ sum }) => sum.take()));
  };
}

/** Below this, a JavaScript number can take another value of 15 digits and stay exact. */
const SAFE = 2 ** 52;

class Sum {
  readonly add: (slot: number) => void;
  private small = 0;
  private large = 0n;

  constructor({ field }: FieldItem, layout: Layout, cursor: Cursor) {
    const [readSmall, read] = [smallIntegerReader(field, layout), integerReader(field, layout)];
    this.add = (slot) => {
      const { bytes, slots } = cursor;
      if (slots[slot + 1] === NULL) return;
      if (!readSmall) this.large += read(bytes, slots[slot], slots[slot + 1]);
      else if (Math.abs((this.small += readSmall(bytes, slots[slot], slots[slot + 1]))) > SAFE)
        this.large = this.take();
    };
  }

  take(): bigint {
    const sum = this.large + BigInt(this.small);
    [this.small, this.large] = [0, 0n];
    return sum;
  }
}
