// CSV in any dialect, through csv-stringify and iconv-lite.
import type { Options } from 'csv-stringify';
import { stringify } from 'csv-stringify/sync';
import type { ByteSink } from '../../adabas/byte-sink.js';
import { JobError, messageOf } from '../../adabas/errors.js';
import { Fault, locate } from '../../adabas/fault.js';
import { type Entry, entryOf } from '../../adabas/fdt.js';
import { encodeText, kindOf, quoted } from '../../adabas/values/codec.js';
import type { Dialect } from './csv-dialect.js';
import { columnReader, type Showing } from './shown.js';
import type { RowWriter } from './table-encoder.js';
import type { Column, Table } from './tables.js';

/** An object is a cell that must be in quotes, or must not. */
type Prepared = string | { value: string; quoted?: true; quoted_empty?: true; quote?: '' };

const FORMULA = /^[=+\-@\t\r\uff1d\uff0b\uff0d\uff20]/;
const inQuotes = (value: string): Prepared => ({ value, quoted: true, quoted_empty: true });

function stringifyOptions({ delimiter, lineEnd }: Dialect): Options {
  return {
    delimiter,
    record_delimiter: lineEnd,
    quoted_match: /[\r\n]/,
    cast: { object: (cell) => cell as { value: string } },
  };
}

export function headerOf({ columns }: Table, dialect: Dialect): Buffer {
  const { encoding, excel, quoting } = dialect;
  const names = columns.map(({ name }) => (excel && FORMULA.test(name) ? `'${name}` : name));
  const line = dialect.header
    ? stringify([quoting === 'all' || quoting === 'text' ? names.map(inQuotes) : names], stringifyOptions(dialect))
    : '';
  try {
    return encodeText(encoding, (excel && encoding.encode('\ufeff') ? '\ufeff' : '') + line);
  } catch (error) {
    throw new JobError(`A column's name cannot be written: ${messageOf(error)}`, ['encoding']);
  }
}

export function generalCsvRows({ columns }: Table, how: Showing, dialect: Dialect, sink: ByteSink): RowWriter {
  const options = stringifyOptions(dialect);
  const cells = columns.map((column) => {
    const [read, prepare] = [columnReader(column, how), preparer(column, columns.length === 1, how, dialect)];
    return (...row: Parameters<RowWriter>) => prepare(read(...row));
  });
  return (cursor, row) => {
    const line = stringify([cells.map((cell) => cell(cursor, row))], options);
    if (dialect.encoding.name === 'utf-8') sink.text(line);
    else sink.put(encodeText(dialect.encoding, line));
  };
}

function preparer(
  column: Column,
  alone: boolean,
  { notes }: Showing,
  dialect: Dialect,
): (text: string | null) => Prepared {
  const { quoting, nullMarker, encoding } = dialect;
  const entry: Entry | undefined = 'item' in column ? entryOf(column.item) : undefined;
  const kind = column.kind === 'value' ? kindOf(column.item.field) : column.kind === 'nested' ? 'json' : 'decimal';
  const defused = notes.counter('replaced', "Text that a spreadsheet would run as a formula got a ' before it.", entry);
  const replaced = notes.counter(
    'replaced',
    `A character that ${encoding.name} lacks became "${dialect.replace}".`,
    entry,
  );
  const mapped = (char: string) =>
    encoding.encode(char) || dialect.replace === undefined ? char : (replaced(), dialect.replace);
  // An empty cell is null in an NC field, and a line with nothing on it is no row to many readers.
  const quoteEmpty = alone || (entry?.kind === 'field' && entry.options.has('NC'));

  const altered = (text: string): string => {
    if (kind === 'decimal' || kind === 'float') return text.replace('.', dialect.decimal);
    if (dialect.excel && FORMULA.test(text)) text = (defused(), `'${text}`);
    if (encoding.name === 'utf-8' || encoding.encode(text)) return text;
    text = Array.from(text, mapped).join('');
    encodeText(encoding, text, 'Choose another encoding, or allow a substitute with replace: "?" on the output.');
    return text;
  };

  return (shown) => {
    if (shown === null) return nullMarker === '' ? '' : { value: nullMarker, quote: '' };
    try {
      const text = altered(shown);
      const likeNull = text === nullMarker && (text !== '' || quoteEmpty);
      if (quoting === 'none' && (likeNull || /[\r\n]/.test(text) || text.includes(dialect.delimiter))) {
        throw new Fault(
          'bad-text',
          `${quoted(text)} cannot be written without quotes.`,
          'Choose another delimiter or null_marker, or another quoting.',
        );
      }
      if (quoting === 'none') return { value: text, quote: '' };
      return likeNull || quoting === 'all' || (quoting === 'text' && ['text', 'hex', 'json'].includes(kind))
        ? inQuotes(text)
        : text;
    } catch (error) {
      throw entry ? locate(error, entry) : error;
    }
  };
}
