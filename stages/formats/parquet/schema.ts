// A table's columns as Parquet's schema, and its cells as the values that hyparquet-writer takes.
import type { SchemaElement } from 'hyparquet-writer';
import { Fault } from '../../../adabas/fault.js';
import { columnName, type Field, type Item, type PeriodicItem } from '../../../adabas/fdt.js';
import { occurrencesOf } from '../../../adabas/records/record-values.js';
import type { Cursor } from '../../../adabas/records/value-index.js';
import { abs, tenTo } from '../../../adabas/values/decimal.js';
import { columnReader, type Showing, shownReader } from '../shown.js';
import { Level, type Row, type Table } from '../tables.js';
import { type ColumnType, columnType, mayShowNull } from '../typed.js';

export interface ParquetColumn {
  readonly name: string;
  readonly schema: SchemaElement[];
  readonly read: (cursor: Cursor, row: Row) => unknown;
}

type Leaf = Omit<SchemaElement, 'name'>;

export function parquetColumns({ columns, outer }: Table, how: Showing): ParquetColumn[] {
  return columns.map((column) => {
    const { name } = column;
    if (column.kind === 'nested') {
      const { schema, read } = nestedColumn(column.item, name, how);
      return { name, schema, read: (cursor) => read(cursor, cursor.frame + column.slot) };
    }
    const text = columnReader(column, how);
    const optional =
      (outer && 'level' in column && column.level !== Level.Record) ||
      (column.kind === 'value' && mayShowNull(column.item.field, how));
    const [leaf, parse] = typeOf(
      column.kind === 'value'
        ? columnType(column.item.field)
        : { kind: 'integer', bits: column.kind === 'index' ? 32 : 64 },
    );
    const read = (cursor: Cursor, row: Row) => {
      const shown = text(cursor, row);
      return shown === null ? null : parse(shown);
    };
    return { name, schema: [{ name, ...leaf, repetition_type: optional ? 'OPTIONAL' : 'REQUIRED' }], read };
  });
}

interface Nested {
  readonly schema: SchemaElement[];
  readonly read: (cursor: Cursor, slot: number) => unknown;
}

function nestedColumn(item: Item, name: string, how: Showing): Nested {
  if (item.kind === 'field' && !item.multiple) return singleColumn(item.field, name, how);
  const element = item.kind === 'field' ? singleColumn(item.field, 'element', how) : structOf(item, how);
  return {
    schema: [
      { name, repetition_type: 'REQUIRED', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      ...element.schema,
    ],
    read: (cursor, slot) => occurrencesOf(cursor, item, slot, element.read),
  };
}

function structOf({ members }: PeriodicItem, how: Showing): Nested {
  const fields = members.map((member) => ({
    slot: member.slot,
    name: columnName(member.field),
    ...nestedColumn(member, columnName(member.field), how),
  }));
  return {
    schema: [
      { name: 'element', repetition_type: 'REQUIRED', num_children: members.length },
      ...fields.flatMap(({ schema }) => schema),
    ],
    read: (cursor, frame) =>
      Object.fromEntries(fields.map(({ name, slot, read }) => [name, read(cursor, frame + slot)])),
  };
}

function singleColumn(field: Field, name: string, how: Showing): Nested {
  const [leaf, parse] = typeOf(columnType(field));
  const text = shownReader(field, how);
  return {
    schema: [{ name, ...leaf, repetition_type: mayShowNull(field, how) ? 'OPTIONAL' : 'REQUIRED' }],
    read({ bytes, slots }, slot) {
      const shown = text(bytes, slots[slot], slots[slot + 1]);
      return shown === null ? null : parse(shown);
    },
  };
}

const LOCAL = { isAdjustedToUTC: false, unit: 'MICROS' } as const;

/** Each with the way from the text of an extract to the value. */
function typeOf(type: ColumnType): [Leaf, (text: string) => unknown] {
  switch (type.kind) {
    case 'text':
      return [{ type: 'BYTE_ARRAY', converted_type: 'UTF8' }, (text) => text];
    case 'hex':
      return [{ type: 'BYTE_ARRAY' }, (text) => Buffer.from(text, 'hex')];
    case 'float':
      return [{ type: 'DOUBLE' }, Number];
    case 'logical':
      return [{ type: 'BOOLEAN' }, (text) => text === 'true'];
    case 'integer':
      return type.bits === 64 ? [{ type: 'INT64' }, BigInt] : [{ type: 'INT32' }, Number];
    case 'date':
      return [{ type: 'INT32', converted_type: 'DATE' }, (text) => Date.parse(text) / 86_400_000];
    case 'time':
      return [
        { type: 'INT64', logical_type: { type: 'TIME', ...LOCAL } },
        (text) => microsecondsOf(`1970-01-01T${text}`),
      ];
    case 'timestamp':
      return [{ type: 'INT64', logical_type: { type: 'TIMESTAMP', ...LOCAL } }, microsecondsOf];
    case 'decimal':
      return decimalOfParquet(type);
  }
}

function microsecondsOf(iso: string): bigint {
  return BigInt(Date.parse(`${iso.slice(0, 19)}Z`)) * 1000n + BigInt(iso.slice(20).padEnd(6, '0'));
}

function decimalOfParquet({ precision, scale }: { precision: number; scale: number }): ReturnType<typeof typeOf> {
  const bound = tenTo(precision);
  const physical: Leaf =
    precision <= 18
      ? { type: 'INT64' }
      : { type: 'FIXED_LEN_BYTE_ARRAY', type_length: Math.ceil((bound.toString(2).length + 1) / 8) };
  const parse = (text: string) => {
    const units = BigInt(text.replace('.', ''));
    // The writer would wrap it round to another value.
    if (abs(units) >= bound)
      throw new Fault('out-of-range', `${text} has more than the ${precision} digits of its column.`);
    return units;
  };
  return [{ ...physical, converted_type: 'DECIMAL', precision, scale }, parse];
}
