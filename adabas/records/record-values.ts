// Records as JavaScript values, for users' code and the library.
import { Fault, locate } from '../fault.js';
import { columnName, entryOf, type Field, type FieldItem, type Item, SLOT_SIZE } from '../fdt.js';
import type { Layout } from '../layout.js';
import { codecFor, isBareInJson, kindOf } from '../values/codec.js';
import { type Cursor, NULL } from './value-index.js';

/**
 * Text, hex, ISO dates and exact decimals are strings. Floats, and integers of fields with at most 15 digits, are numbers.
 * An MU is an array of values, and a PE an array of objects.
 */
export type Value = string | number | boolean | null | Value[] | { [name: string]: Value };

/** Gives the value at a slot of the cursor's index. */
export type ValueReader = (cursor: Cursor, slot: number) => Value;

/** `seen` is told each single value that is read. */
export function itemReader(
  item: Item,
  layout: Layout,
  seen?: (field: Field, value: Value, slot: number) => void,
): ValueReader {
  const one = item.kind === 'field' ? singleReader(item, layout, seen) : occurrenceReader(item.members, layout, seen);
  if (item.kind === 'field' && !item.multiple) return one;
  return (cursor, slot) => occurrencesOf(cursor, item, slot, one);
}

/** What `read` makes of each value of an MU, or each occurrence of a PE. */
export function occurrencesOf<T>(
  cursor: Cursor,
  item: Item,
  slot: number,
  read: (cursor: Cursor, slot: number) => T,
): T[] {
  const size = (item.kind === 'field' ? 1 : item.members.length) * SLOT_SIZE;
  const all: T[] = [];
  try {
    while (all.length < cursor.slots[slot + 1]) all.push(read(cursor, cursor.slots[slot] + all.length * size));
  } catch (error) {
    throw locate(error, entryOf(item), all.length);
  }
  return all;
}

function occurrenceReader(
  members: readonly FieldItem[],
  layout: Layout,
  seen: Parameters<typeof itemReader>[2],
): ValueReader {
  const readers = members.map(
    (member) => [columnName(member.field), member.slot, itemReader(member, layout, seen)] as const,
  );
  return (cursor, frame) => Object.fromEntries(readers.map(([name, slot, read]) => [name, read(cursor, frame + slot)]));
}

function singleReader({ field }: FieldItem, layout: Layout, seen: Parameters<typeof itemReader>[2]): ValueReader {
  const { read } = codecFor(field, layout);
  const kind = kindOf(field);
  const isNumber = kind === 'float' || (kind === 'decimal' && field.scale === 0 && isBareInJson(field));
  return ({ bytes, slots }, slot) => {
    try {
      const text = slots[slot + 1] === NULL ? null : read(bytes, slots[slot], slots[slot + 1]);
      const value = text === null ? null : isNumber ? Number(text) : kind === 'logical' ? text === 'true' : text;
      seen?.(field, value, slot);
      return value;
    } catch (error) {
      throw locate(error, field);
    }
  };
}

/** The bytes for what a user's code gave a field. Null and undefined give none. */
export function valueWriter(field: Field, layout: Layout): (value: unknown) => Buffer | null {
  const { write } = codecFor(field, layout);
  const exact = kindOf(field) === 'decimal';
  return (value) => {
    if (value === null || value === undefined) return null;
    if (typeof value === 'number' && exact && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      throw new Fault(
        'user-code',
        `${value} is too large for a JavaScript number to hold exactly.`,
        'Give it as a string or a BigInt.',
      );
    }
    if (
      typeof value === 'string' ||
      typeof value === 'number' ||
      typeof value === 'bigint' ||
      typeof value === 'boolean'
    )
      return write(String(value));
    throw new Fault(
      'user-code',
      `The field takes one value, and was given ${Array.isArray(value) ? 'an array' : `a value of type ${typeof value}`}.`,
    );
  };
}
