// JSON Lines from bytes to bytes. Property tests hold it equal to the general path.
import { type ByteSink } from '../../adabas/byte-sink.js';
import { locate } from '../../adabas/fault.js';
import { columnName, type Entry, entryOf, type Item, SLOT_SIZE } from '../../adabas/fdt.js';
import { type Cursor } from '../../adabas/records/value-index.js';
import { Cell, type Syntax } from './cells.js';
import { Place } from './csv-tuned.js';
import { LONGEST_NUMBER, writeWhole } from './digits.js';
import { asJson, type Showing } from './shown.js';
import { type RowWriter } from './table-encoder.js';
import { type Table } from './tables.js';

const SYNTAX: Syntax = {
  json: true,
  escape: (char) => JSON.stringify(char).slice(1, -1),
  needsQuotes: () => false,
  show: (text, field) => asJson(field)(text),
};

const [OPEN_LIST, CLOSE_LIST, COMMA, CLOSE_OBJECT, LINE_FEED] = Buffer.from('[],}\n');
const NULL_WORD = Buffer.from('null');

/** What precedes a member's value: the brace or a comma, its name and the colon. */
const keyOf = (name: string, position: number) => Buffer.from(`${position === 0 ? '{' : ','}${JSON.stringify(name)}:`);

/** A field or a periodic group inside a JSON text. */
class Member {
  readonly slot: number;
  private readonly entry: Entry;
  private readonly cell: Cell | undefined;
  private readonly members: readonly Member[];
  /** Numbers in the index for each occurrence; 0 if it does not repeat. */
  private readonly size: number;

  constructor(
    item: Item,
    how: Showing,
    readonly key: Buffer,
  ) {
    this.slot = item.slot;
    this.entry = entryOf(item);
    this.cell = item.kind === 'field' ? new Cell(item.field, how, SYNTAX) : undefined;
    this.members =
      item.kind === 'field'
        ? []
        : item.members.map((member, at) => new Member(member, how, keyOf(columnName(member.field), at)));
    this.size = (item.kind === 'field' ? Number(item.multiple) : item.members.length) * SLOT_SIZE;
  }

  write(cursor: Cursor, slot: number, sink: ByteSink): void {
    const { bytes, slots } = cursor;
    const { cell, members, size } = this;
    if (size === 0) return cell?.write(bytes, slots[slot], slots[slot + 1], sink);
    sink.byte(OPEN_LIST);
    let position = 0;
    try {
      for (let at = slots[slot]; position < slots[slot + 1]; position++, at += size) {
        if (position > 0) sink.byte(COMMA);
        if (cell !== undefined) cell.write(bytes, slots[at], slots[at + 1], sink);
        else {
          for (const member of members) {
            sink.put(member.key);
            member.write(cursor, at + member.slot, sink);
          }
          sink.byte(CLOSE_OBJECT);
        }
      }
    } catch (error) {
      throw locate(error, this.entry, position);
    }
    sink.byte(CLOSE_LIST);
  }
}

export function tunedJsonRows({ columns }: Table, how: Showing, sink: ByteSink): RowWriter {
  const places = columns.map((column) => new Place(column, how, SYNTAX));
  const keys = columns.map(({ name }, position) => keyOf(name, position));
  const nested = columns.map((column, position) =>
    column.kind === 'nested' ? new Member(column.item, how, keys[position]) : undefined,
  );
  return (cursor, { frames, indexes }) => {
    const { bytes, slots } = cursor;
    for (let position = 0; position < places.length; position++) {
      const { kind, level, slot, cell } = places[position];
      const frame = frames[level];
      sink.put(keys[position]);
      if (frame < 0) sink.put(NULL_WORD);
      else if (cell !== undefined) cell.write(bytes, slots[frame + slot], slots[frame + slot + 1], sink);
      else if (kind === 'nested') nested[position]?.write(cursor, frame + slot, sink);
      else
        sink.at = writeWhole(
          kind === 'index' ? indexes[level] : kind === 'ISN' ? cursor.isn : cursor.number,
          sink.room(LONGEST_NUMBER),
          sink.at,
        );
    }
    sink.byte(CLOSE_OBJECT);
    sink.byte(LINE_FEED);
  };
}
