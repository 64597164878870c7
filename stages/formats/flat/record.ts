// The items of a flat record. Each writes itself, and the copybook is printed from the same items.
import type { ByteSink } from '../../../adabas/byte-sink.js';
import { JobError } from '../../../adabas/errors.js';
import { Fault, locate } from '../../../adabas/fault.js';
import {
  columnName,
  describe,
  entryOf,
  type FieldItem,
  fixedLength,
  isOpaque,
  isText,
  type Item,
  MOST_OCCURRENCES,
  SLOT_SIZE,
} from '../../../adabas/fdt.js';
import { showNumber } from '../../../adabas/phrases.js';
import { type Cursor, NULL } from '../../../adabas/records/value-index.js';
import { encodeText, opaqueReader } from '../../../adabas/values/codec.js';
import { blankTrimmer } from '../../../adabas/values/empty.js';
import type { RowWriter } from '../table-encoder.js';
import type { Row, Table } from '../tables.js';
import { cellFor, checkWidth, counterFor, type FlatStyle } from './cells.js';

export interface FlatItem {
  readonly name: string;
  readonly picture?: string;
  readonly remark?: string;
  /** The most bytes that it takes. */
  readonly size: number;
  readonly occurs?: { readonly most: number; readonly dependingOn?: FlatItem };
  readonly members?: readonly FlatItem[];
}

/** `slot` is -1 for an occurrence that the record does not have. */
interface Piece {
  readonly items: FlatItem[];
  readonly write: (cursor: Cursor, slot: number) => void;
}

export const sizeOfItems = (items: readonly FlatItem[]): number => items.reduce((sum, { size }) => sum + size, 0);

export class FlatRecord {
  readonly items: FlatItem[];
  readonly write: RowWriter;

  /** With `variable`, what is not inside an occurrence takes only the room that it needs. COBOL can describe no more. */
  constructor(
    { columns }: Table,
    private readonly style: FlatStyle,
    variable: boolean,
    private readonly sink: ByteSink,
  ) {
    const pieces = columns.map((column): { items: FlatItem[]; write: RowWriter } => {
      if (column.kind === 'value' || column.kind === 'nested') {
        const { items, write } =
          column.kind === 'value' ? this.value(column.item, variable) : this.item(column.item, variable);
        return {
          items,
          write: (cursor, { frames }) =>
            write(cursor, frames[column.level] < 0 ? -1 : frames[column.level] + column.slot),
        };
      }
      const { write, ...shape } = counterFor({ index: 2, ISN: 4, RECORD: 8 }[column.kind] as 2 | 4 | 8, style);
      const read = (cursor: Cursor, { frames, indexes }: Row) =>
        column.kind === 'index'
          ? frames[column.level] < 0
            ? 0
            : indexes[column.level]
          : column.kind === 'ISN'
            ? cursor.isn
            : cursor.number;
      return { items: [{ name: column.name, ...shape }], write: (cursor, row) => write(read(cursor, row), sink) };
    });
    this.items = pieces.flatMap(({ items }) => items);
    this.write = (cursor, row) => pieces.forEach(({ write }) => write(cursor, row));
  }

  private item(item: Item, variable: boolean): Piece {
    if (item.kind === 'field' && !item.multiple) return this.value(item, variable);
    const { layout } = this.style;
    const entry = entryOf(item);
    const name = columnName(entry);
    if (layout.extract?.numbered?.has(entry.name))
      throw new JobError(`${describe(entry)} has an occurrence_where, so it needs repeat: rows or tables here.`);
    const most =
      layout.extract?.limits?.get(entry.name) ??
      entry.occurs ??
      (variable ? MOST_OCCURRENCES[layout.counts] : undefined);
    if (most === undefined)
      throw new JobError(
        `A flat record must know how much room ${describe(entry)} gets. Add strip: { occurrences: { ${name}: 5 } }.`,
      );

    const inner =
      item.kind === 'field'
        ? [{ slot: 0, ...this.value(item, false) }]
        : item.members.map((member) => ({ slot: member.slot, ...this.item(member, false) }));
    const members = inner.flatMap(({ items }) => items);
    const { write: writeCount, ...shape } = counterFor(2, this.style);
    const counter = { name: `${name}-COUNT`, ...shape };
    const occurs = { most, dependingOn: variable ? counter : undefined };
    return {
      items: [
        counter,
        { ...(item.kind === 'field' ? members[0] : { name, members }), size: most * sizeOfItems(members), occurs },
      ],
      write: (cursor, slot) => {
        const count = slot < 0 ? 0 : cursor.slots[slot + 1];
        if (count > most)
          throw new Fault(
            'too-many-occurrences',
            `There are ${showNumber(count)} occurrences, and room for ${showNumber(most)}.`,
          ).in(entry);
        writeCount(count, this.sink);
        for (let position = 0; position < (variable ? count : most); position++) {
          for (const member of inner)
            member.write(
              cursor,
              position < count ? cursor.slots[slot] + position * inner.length * SLOT_SIZE + member.slot : -1,
            );
        }
      },
    };
  }

  private value({ field }: FieldItem, variable: boolean): Piece {
    const { sink, style } = this;
    const name = columnName(field);
    const isLong = isText(field) && fixedLength(field) === 0 && !style.display;
    const cell = cellFor(field, style);
    const [yes, no] = ['Y', 'N'].map((char) => encodeText(style.layout.platform.codepage, char));
    const indicator = field.options.has('NC')
      ? [{ name: `${name}-NULL`, size: 1, picture: 'PIC X', remark: 'Y if null' }]
      : [];

    // A value without a standard length has its own before it: its last bytes may look like blanks.
    const { write: writeLength, ...shape } = counterFor(4, style);
    const length = { name: `${name}-LENGTH`, ...shape };
    const read = isOpaque(field) ? opaqueReader(field, style.layout) : undefined;
    const trim = field.options.has('NB') ? undefined : blankTrimmer(field, style.layout);
    const own = {
      name,
      size: cell.size,
      remark: cell.remark,
      ...(isLong && variable
        ? { picture: 'PIC X', occurs: { most: cell.size, dependingOn: length } }
        : { picture: cell.picture }),
    };
    return {
      items: [...indicator, ...(isLong ? [length] : []), own],
      write({ bytes, slots }, slot) {
        const [start, stored] = slot < 0 ? [0, NULL] : [slots[slot], slots[slot + 1]];
        const size = Math.max(stored, 0);
        try {
          if (indicator.length > 0) sink.put(stored === NULL ? yes : no);
          if (!isLong) return cell.write(bytes, start, size, sink);
          const value =
            read?.(bytes, start, size) ?? bytes.subarray(start, start + (trim?.(bytes, start, size) ?? size));
          checkWidth(value.length, cell.size);
          writeLength(value.length, sink);
          if (variable) sink.put(value);
          else cell.write(value, 0, value.length, sink);
        } catch (error) {
          throw locate(error, field);
        }
      },
    };
  }
}
