// CSV in the common dialects, from bytes to bytes. Property tests hold it equal to csv-general.ts.
import { type ByteSink } from '../../adabas/byte-sink.js';
import { Cell, type Syntax } from './cells.js';
import { type Dialect } from './csv-dialect.js';
import { LONGEST_NUMBER, writeWhole } from './digits.js';
import { type Showing } from './shown.js';
import { type RowWriter } from './table-encoder.js';
import { type Column, Level, type Table } from './tables.js';

/** `alone` is for a table of one column, where an empty text would leave an empty line. */
export function csvSyntax({ delimiter }: Dialect, alone: boolean): Syntax {
  const needsQuotes = (text: string) => /["\r\n]/.test(text) || text.includes(delimiter);
  const escape = (text: string) => text.replaceAll('"', '""');
  return {
    json: false,
    escape,
    needsQuotes,
    show(text, field) {
      if (text === '') return alone || field.options.has('NC') ? '""' : '';
      return text !== null && needsQuotes(text) ? `"${escape(text)}"` : (text ?? '');
    },
  };
}

/** A column as the hot loop needs it. Without a cell it is a key or an index. */
export class Place {
  readonly kind: Column['kind'];
  readonly level: Level;
  readonly slot: number;
  readonly cell: Cell | undefined;

  constructor(column: Column, how: Showing, syntax: Syntax) {
    this.kind = column.kind;
    this.level = 'level' in column ? column.level : Level.Record;
    this.slot = 'slot' in column ? column.slot : 0;
    this.cell = column.kind === 'value' ? new Cell(column.item.field, how, syntax) : undefined;
  }
}

export function tunedCsvRows(
  { columns }: Table,
  how: Showing,
  dialect: Dialect,
  syntax: Syntax,
  sink: ByteSink,
): RowWriter {
  const places = columns.map((column) => new Place(column, how, syntax));
  const delimiter = dialect.delimiter.charCodeAt(0);
  const crlf = dialect.lineEnd !== '\n';
  return (cursor, { frames, indexes }) => {
    const { bytes, slots } = cursor;
    for (let position = 0; position < places.length; position++) {
      const { kind, level, slot, cell } = places[position];
      const frame = frames[level];
      if (frame >= 0 && cell !== undefined) cell.write(bytes, slots[frame + slot], slots[frame + slot + 1], sink);
      else if (frame >= 0) {
        const number = kind === 'index' ? indexes[level] : kind === 'ISN' ? cursor.isn : cursor.number;
        sink.at = writeWhole(number, sink.room(LONGEST_NUMBER), sink.at);
      }
      sink.byte(delimiter);
    }
    sink.bytes[sink.at - 1] = crlf ? 0x0d : 0x0a;
    if (crlf) sink.byte(0x0a);
  };
}
