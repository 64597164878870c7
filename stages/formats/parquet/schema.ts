// A table's columns as Parquet's schema. Each field in it is a leaf, whose values are stored apart from all others.
import type { SchemaElement } from 'hyparquet-writer';
import { columnName, type FieldItem, type Item } from '../../../adabas/fdt.js';
import type { TunedColumn, TunedPlain } from '../../tuned/plain.js';
import type { Showing } from '../shown.js';
import { type Column, Level, type Table } from '../tables.js';
import { mayShowNull } from '../typed.js';
import { type PhysicalType, valuesOf, type ValueWriter } from './values.js';

export interface Leaf {
  readonly column: Column;
  /** The names from the column down to the leaf. */
  readonly path: string[];
  readonly type: PhysicalType;
  readonly optional: boolean;
  /** The PE and the MU that it lies in, within a nested column. */
  readonly lists: readonly Item[];
  /** Unset for a key or an index. */
  readonly value?: { readonly item: FieldItem; readonly write: ValueWriter; readonly tuned?: TunedColumn };
}

export function schemaOf(
  { columns, outer = false }: Table,
  how: Showing,
  tuned: TunedPlain | undefined,
): { schema: SchemaElement[]; leaves: Leaf[] } {
  const schema: SchemaElement[] = [{ name: 'root', num_children: columns.length }];
  const leaves: Leaf[] = [];
  const add = (leaf: Leaf) => {
    leaves.push(leaf);
    schema.push({
      name: leaf.path[leaf.path.length - 1],
      ...leaf.type,
      repetition_type: leaf.optional ? 'OPTIONAL' : 'REQUIRED',
    });
  };
  for (const column of columns) {
    const lacking = outer && 'level' in column && column.level !== Level.Record;
    const single = (item: FieldItem, path: string[], lists: Item[]) => {
      const [type, write] = valuesOf(item.field, how);
      const width = type.type === 'INT32' ? 4 : type.type === 'INT64' ? 8 : undefined;
      const value = { item, write, tuned: tuned?.column(item.field, width) };
      add({ column, path, type, lists, optional: lacking || mayShowNull(item.field, how), value });
    };
    const nested = (item: Item, path: string[], lists: Item[]) => {
      if (item.kind === 'field' && !item.multiple) return single(item, path, lists);
      schema.push(
        { name: path[path.length - 1], repetition_type: 'REQUIRED', converted_type: 'LIST', num_children: 1 },
        { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      );
      const element = [...path, 'list', 'element'];
      if (item.kind === 'field') return single(item, element, [...lists, item]);
      schema.push({ name: 'element', repetition_type: 'REQUIRED', num_children: item.members.length });
      for (const member of item.members) nested(member, [...element, columnName(member.field)], [item]);
    };
    if (column.kind === 'nested') nested(column.item, [column.name], []);
    else if (column.kind === 'value') single(column.item, [column.name], []);
    else
      add({
        column,
        path: [column.name],
        type: { type: column.kind === 'index' ? 'INT32' : 'INT64' },
        optional: lacking,
        lists: [],
      });
  }
  return { schema, leaves };
}
