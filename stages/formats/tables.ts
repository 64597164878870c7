// How records become rows: the tables of an extract, and the walk that fills them.
import { JobError } from '../../adabas/errors.js';
import { locate } from '../../adabas/fault.js';
import {
  columnName,
  describe,
  entryOf,
  type FieldItem,
  type Item,
  type PeriodicItem,
  repeats,
  SLOT_SIZE,
} from '../../adabas/fdt.js';
import { splitExtension } from '../../adabas/file-names.js';
import type { Extract, Layout } from '../../adabas/layout.js';
import type { Cursor } from '../../adabas/records/value-index.js';
import { strip } from '../strip/strip.js';
import type { Content, Format } from './format.js';

/** Where a column's value is: in the record, in the PE occurrence of the row, or in the MU value of the row. */
export enum Level {
  Record,
  Occurrence,
  Value,
}

export type Column = { readonly name: string } & (
  | { readonly kind: 'ISN' | 'RECORD' }
  | { readonly kind: 'index'; readonly level: Level }
  | { readonly kind: 'value'; readonly level: Level; readonly slot: number; readonly item: FieldItem }
  | { readonly kind: 'nested'; readonly level: Level; readonly slot: number; readonly item: Item }
);

export interface Table {
  /** The names of its PE and its MU; empty for the main table. */
  readonly path: readonly string[];
  readonly columns: readonly Column[];
  /** It has a row for each of their occurrences. */
  readonly group?: PeriodicItem;
  readonly list?: FieldItem;
  /** Whether a record without occurrences has a row too. */
  readonly outer?: boolean;
}

/** The parts of overlaid fields become columns in `strip`. */
export const needsOfTables = ({ fdt }: Layout): ReturnType<Format['needs']> => [
  'values',
  ...(fdt.fields.some(({ field }) => field.overlay) ? [{ stage: strip, options: {} }] : []),
];

export function tablesOf(layout: Layout, usual: Extract['repeat']): Table[] {
  const { items } = layout.fdt;
  const repeat = layout.extract?.repeat ?? usual;
  const repeating = items.filter((item) => repeats(entryOf(item)));
  const hasChildren = repeating.length > 0 && repeat !== 'json';
  const of = layout.isns ? 'ISN' : 'RECORD';
  const chosen = layout.extract?.key;
  const wanted = (hasChildren && (repeat === 'tables' || chosen !== null)) || (layout.isns && chosen !== null);
  const key = chosen ?? (wanted ? { of, name: of, position: 0 } : undefined);
  const keys: Column[] = key ? [{ kind: key.of, name: key.name }] : [];

  const partition = items.find((item) => item.kind === 'field' && item.field.completesIsn) as FieldItem | undefined;
  if (layout.vista?.extreme && !partition && hasChildren && repeat === 'tables' && key?.of === 'ISN')
    throw new JobError(
      "The ISNs of an extreme file repeat, so its child tables need PARTITION too. Add it to strip's fields, or take RECORD for the key.",
    );
  const main = (columnsOf: (item: Item) => Column[]) => {
    const columns = items.map(columnsOf);
    columns.splice(key?.position ?? 0, 0, keys);
    return columns.flat();
  };
  let tables: Table[];
  if (repeat === 'rows') tables = [{ path: [], outer: true, ...axesOf(repeating), columns: main(rowColumns) }];
  else if (repeat === 'json')
    tables = [
      { path: [], columns: main((item) => [repeating.includes(item) ? nested(item) : valueOf(item as FieldItem)]) },
    ];
  else
    tables = [
      { path: [], columns: main((item) => (repeating.includes(item) ? [] : [valueOf(item as FieldItem)])) },
      ...repeating.flatMap((item) => children(item, partition ? [...keys, valueOf(partition)] : keys)),
    ];
  tables.forEach(checkNames);
  return tables;
}

function children(item: Item, keys: readonly Column[], path: readonly string[] = []): Table[] {
  const own = { path: [...path, columnName(entryOf(item))] };
  const index = [...keys, indexOf(item)];
  if (item.kind === 'field') return [{ ...own, group: item.parent, list: item, columns: [...index, valueOf(item)] }];
  const columns = [...index, ...item.members.filter((member) => !member.multiple).map(valueOf)];
  return [
    { ...own, group: item, columns },
    ...item.members.filter((member) => member.multiple).flatMap((member) => children(member, index, own.path)),
  ];
}

function rowColumns(item: Item): Column[] {
  if (item.kind === 'periodic') return [indexOf(item), ...item.members.flatMap(rowColumns)];
  return item.multiple ? [indexOf(item), valueOf(item)] : [valueOf(item)];
}

function axesOf(repeating: readonly Item[]): Pick<Table, 'group' | 'list'> {
  const [first] = repeating as (Item | undefined)[];
  const group = first?.kind === 'periodic' ? first : undefined;
  const lists = group ? group.members.filter((member) => member.multiple) : (repeating as FieldItem[]);
  const rivals = repeating.length > 1 ? repeating : lists;
  if (rivals.length <= 1) return { group, list: lists[0] };
  throw new JobError(
    `repeat: rows gives a row for each occurrence, and ${rivals.map((item) => describe(entryOf(item))).join(', ')} repeat independently. Choose one of them in strip's fields, and give the others outputs of their own.`,
  );
}

export function levelOf({ multiple, parent }: FieldItem): Level {
  return multiple ? Level.Value : parent ? Level.Occurrence : Level.Record;
}

function valueOf(item: FieldItem): Column {
  const level = levelOf(item);
  return { kind: 'value', name: columnName(item.field), item, level, slot: item.multiple ? 0 : item.slot };
}

function indexOf(item: Item): Column {
  return {
    kind: 'index',
    name: `${columnName(entryOf(item))}_INDEX`,
    level: item.kind === 'field' ? Level.Value : Level.Occurrence,
  };
}

function nested(item: Item): Column {
  return { kind: 'nested', name: columnName(entryOf(item)), item, level: Level.Record, slot: item.slot };
}

function checkNames({ columns }: Table): void {
  const members = columns.flatMap((column) =>
    column.kind === 'nested' && column.item.kind === 'periodic' ? [column.item.members] : [],
  );
  for (const names of [
    columns.map(({ name }) => name),
    ...members.map((all) => all.map(({ field }) => columnName(field))),
  ]) {
    const seen = new Set<string>();
    const twice = names.find((name) => seen.size === seen.add(name).size);
    if (twice !== undefined)
      throw new JobError(`Two columns are named ${twice}. Rename one in input.fields or in strip's fields.`);
  }
}

/** `employees.AQ.AT.csv`. No name can leave the folder, and no two differ in case alone. */
export function locationsOf(tables: readonly Table[], to: string): string[] {
  const [stem, extension] = splitExtension(to);
  const used = new Set<string>();
  return tables.map(({ path }) => {
    const name = path.map((part) => `.${part.replace(/[^\p{L}\p{N}_#$@&+-]/gu, '_')}`).join('');
    let unique = name;
    for (let number = 2; used.has(unique.toLowerCase()); number++) unique = `${name}_${number}`;
    used.add(unique.toLowerCase());
    return stem + unique + extension;
  });
}

/** The row at hand. Both arrays go by Level. */
export class Row {
  /** Positions in the value index; -1 in the row of a record without occurrences. */
  readonly frames = new Int32Array(3);
  readonly indexes = new Int32Array(3);
}

/** Calls `visit` for each row that a record gives a table, and answers their number. */
export function rowWalker(
  { group, list, outer }: Table,
  layout: Layout,
  visit: (cursor: Cursor, row: Row) => void,
): (cursor: Cursor) => number {
  const row = new Row();
  const { frames, indexes } = row;
  const once = (cursor: Cursor) => (visit(cursor, row), 1);
  const over = (item: Item, level: Level, parent: Level, inner: (cursor: Cursor) => number) => {
    const size = (item.kind === 'field' ? 1 : item.members.length) * SLOT_SIZE;
    const numbered = layout.extract?.numbered?.has(entryOf(item).name) ?? false;
    return (cursor: Cursor): number => {
      const { slots } = cursor;
      const count = frames[parent] < 0 ? 0 : slots[frames[parent] + item.slot + 1];
      if (count === 0) return outer ? ((frames[level] = -1), inner(cursor)) : 0;
      const first = slots[frames[parent] + item.slot];
      let rows = 0;
      let position = 0;
      try {
        for (; position < count; position++) {
          frames[level] = first + position * size;
          indexes[level] = numbered ? slots[first - 1 - position] : position + 1;
          rows += inner(cursor);
        }
      } catch (error) {
        throw locate(error, entryOf(item), indexes[level] - 1);
      }
      return rows;
    };
  };
  const values = list ? over(list, Level.Value, group ? Level.Occurrence : Level.Record, once) : once;
  const occurrences = group ? over(group, Level.Occurrence, Level.Record, values) : values;
  return (cursor) => {
    frames[Level.Record] = cursor.frame;
    return occurrences(cursor);
  };
}

/** The content of a file of records: one table, with all that repeats nested. */
export function wholeRecords(layout: Layout): Content {
  const columns = layout.fdt.items.map((item) =>
    item.kind === 'field' && !item.multiple ? valueOf(item) : nested(item),
  );
  return { layout, tables: [{ path: [], columns }] };
}
