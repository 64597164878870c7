// The general path from stored values to what an extract shows.
import { z } from 'zod';
import { locate } from '../../adabas/fault.js';
import { columnName, type Field, type Item } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import type { Notes } from '../../adabas/notes.js';
import { occurrencesOf } from '../../adabas/records/record-values.js';
import { type Cursor, NULL } from '../../adabas/records/value-index.js';
import { codecFor, isBareInJson, kindOf } from '../../adabas/values/codec.js';
import { emptyTest } from '../../adabas/values/empty.js';
import type { Reader } from '../../adabas/values/integers.js';
import { SEEMS_BINARY, UNLIKE_TEXT } from '../../adabas/values/leeway.js';
import type { Column, Row } from './tables.js';

export const emptyOption = z
  .union([z.null(), z.enum(['null', 'value'])])
  .optional()
  .describe('`null` shows an empty NU field as null. Default: its empty value, "" or 0.');

export interface Showing {
  readonly layout: Layout;
  readonly emptyIsNull: boolean;
  readonly notes: Notes;
  /** For a target that cannot hold every value. It sees all that the tuned path leaves to the general one. */
  readonly adapt?: (field: Field, read: Reader<string | null>) => Reader<string | null>;
}

export function showing(layout: Layout, empty: z.infer<typeof emptyOption>, notes: Notes): Showing {
  return { layout, notes, emptyIsNull: empty === null || empty === 'null' };
}

/** Takes the length NULL too. */
export function shownReader(field: Field, { layout, emptyIsNull, notes, adapt }: Showing): Reader<string | null> {
  const plain = codecFor(field, layout).read;
  const read = adapt?.(field, plain) ?? plain;
  const isNull = emptyIsNull && field.options.has('NU') ? emptyTest(field, layout) : undefined;
  const suspect = kindOf(field) === 'text' ? notes.counter('suspect', SEEMS_BINARY, field) : undefined;
  return (bytes, start, length) => {
    if (length === NULL || isNull?.(bytes, start, length)) return null;
    try {
      const text = read(bytes, start, length);
      if (suspect && UNLIKE_TEXT.test(text ?? '')) suspect();
      return text;
    } catch (error) {
      throw locate(error, field);
    }
  };
}

/** A cell's text. That of an MU or PE is JSON. */
export function columnReader(column: Column, how: Showing): (cursor: Cursor, row: Row) => string | null {
  switch (column.kind) {
    case 'ISN':
      return (cursor) => String(cursor.isn);
    case 'RECORD':
      return (cursor) => String(cursor.number);
    case 'index':
      return (_, { frames, indexes }) => (frames[column.level] < 0 ? null : String(indexes[column.level]));
    case 'nested': {
      const read = jsonReader(column.item, how);
      return (cursor) => read(cursor, cursor.frame + column.slot);
    }
    case 'value': {
      const read = shownReader(column.item.field, how);
      return ({ bytes, slots }, { frames }) => {
        const slot = frames[column.level] + column.slot;
        return frames[column.level] < 0 ? null : read(bytes, slots[slot], slots[slot + 1]);
      };
    }
  }
}

export function asJson(field: Field): (text: string | null) => string {
  const bare = isBareInJson(field);
  return (text) => (bare && text !== null ? text : JSON.stringify(text));
}

function jsonReader(item: Item, how: Showing): (cursor: Cursor, slot: number) => string {
  let one: (cursor: Cursor, slot: number) => string;
  if (item.kind === 'field') {
    const [read, json] = [shownReader(item.field, how), asJson(item.field)];
    one = ({ bytes, slots }, slot) => json(read(bytes, slots[slot], slots[slot + 1]));
    if (!item.multiple) return one;
  } else {
    const members = item.members.map((member) => ({
      key: JSON.stringify(columnName(member.field)),
      slot: member.slot,
      read: jsonReader(member, how),
    }));
    one = (cursor, frame) =>
      `{${members.map(({ key, slot, read }) => `${key}:${read(cursor, frame + slot)}`).join(',')}}`;
  }
  return (cursor, slot) => `[${occurrencesOf(cursor, item, slot, one).join(',')}]`;
}
