import type { z } from 'zod';
import { JobError } from '../../adabas/errors.js';
import { Notes } from '../../adabas/notes.js';
import { encodeText, kindOf } from '../../adabas/values/codec.js';
import type { Shape } from '../tuned/program.js';
import { csvOptions, type Dialect, dialectOf, isCommon } from './csv-dialect.js';
import { generalCsvRows, headerOf } from './csv-general.js';
import { beside, type Format } from './format.js';
import { showing } from './shown.js';
import { sideFiles } from './side-files.js';
import { type Split, splitOf, splitOption } from './split.js';
import { sqlTables } from './sql/ddl.js';
import { checkLoadable, psqlScript } from './sql/psql-script.js';
import { forSql } from './sql/values.js';
import { tableEncoder } from './table-encoder.js';
import type { TableForm } from './table-form.js';
import { locationsOf, needsOfTables, type Table, tablesOf } from './tables.js';

function delimited(name: string, usualDelimiter: string): Format<z.infer<typeof csvOptions>> {
  return {
    name,
    extensions: [`.${name}`],
    options: csvOptions,
    needs: needsOfTables,
    plan(options, given, context) {
      const { layout, wrap } = sideFiles(options.side_files, given, context.to);
      const { sql } = options;
      const tables = tablesOf(layout, 'tables');
      const plain = dialectOf(options, usualDelimiter);
      if (sql) checkLoadable(plain, context.to, Boolean(options.split));
      // To COPY, a line of \. alone is the end of the data.
      const dialect: Dialect = sql && tables[0].columns.length === 1 ? { ...plain, quoting: 'all' } : plain;
      const split = csvSplit(options.split, dialect);
      const locations = locationsOf(tables, context.to);
      const notes = new Notes();
      const shown = showing(layout, options.empty, notes);
      const how = sql ? forSql(shown, sql) : shown;
      const script = sql && psqlScript(sqlTables(tables, how, sql), locations, dialect, sql);
      const tuned = !context.general && isCommon(dialect) && !tables[0].columns.some(({ kind }) => kind === 'nested');
      return {
        notes,
        files: [
          ...tables.map((table, at) => ({
            location: locations[at],
            columns: table.columns.map((column) => column.name),
            head: headerOf(table, dialect),
            split,
            form: formOf(table, dialect),
          })),
          ...(script ? [{ location: beside(context, '.sql'), head: Buffer.from(script) }] : []),
        ],
        content: { layout, tables },
        encode: wrap(
          tableEncoder(
            tables,
            how,
            (table, sink) => generalCsvRows(table, how, dialect, sink),
            tuned ? shapeOf(dialect) : undefined,
          ),
        ),
      };
    },
  };
}

function formOf({ columns }: Table, { header, delimiter, quoting, nullMarker, encoding }: Dialect): TableForm {
  return {
    kind: 'csv',
    columns: columns.map(({ name }) => name),
    header,
    delimiter,
    quotes: quoting !== 'none',
    null_marker: nullMarker,
    encoding: encoding.name,
  };
}

function csvSplit(option: z.infer<typeof splitOption>, { encoding, quoting }: Dialect): Split | undefined {
  if (option && encoding.ebcdic && !encoding.chars)
    throw new JobError(`Files in ${encoding.name} cannot be split.`, ['split']);
  return splitOf(option, encodeText(encoding, '\n'), quoting === 'none' ? undefined : encodeText(encoding, '"'));
}

function shapeOf({ delimiter, lineEnd, decimal }: Dialect): Shape {
  const needsQuotes = (text: string) => /["\r\n]/.test(text) || text.includes(delimiter);
  const escape = (text: string) => text.replaceAll('"', '""');
  return {
    json: false,
    escape,
    needsQuotes,
    before: (_, position) => (position === 0 ? '' : delimiter),
    end: lineEnd,
    decimalMark: decimal,
    show(text, field, alone) {
      if (text === '') return alone || field.options.has('NC') ? '""' : '';
      if (text !== null && ['decimal', 'float'].includes(kindOf(field))) return text.replace('.', decimal);
      return text !== null && needsQuotes(text) ? `"${escape(text)}"` : (text ?? '');
    },
  };
}

export const csv = delimited('csv', ',');
export const tsv = delimited('tsv', '\t');
