import type { z } from 'zod';
import { Notes } from '../../adabas/notes.js';
import type { Shape } from '../tuned/program.js';
import { csvOptions, type Dialect, dialectOf, isCommon } from './csv-dialect.js';
import { generalCsvRows, headerOf } from './csv-general.js';
import type { Format } from './format.js';
import { showing } from './shown.js';
import { sideFiles } from './side-files.js';
import { tableEncoder } from './table-encoder.js';
import { locationsOf, needsOfTables, tablesOf } from './tables.js';

function delimited(name: string, usualDelimiter: string): Format<z.infer<typeof csvOptions>> {
  return {
    name,
    extensions: [`.${name}`],
    options: csvOptions,
    needs: needsOfTables,
    plan(options, given, context) {
      const { layout, wrap } = sideFiles(options.side_files, given, context.to);
      const dialect = dialectOf(options, usualDelimiter);
      const tables = tablesOf(layout, 'tables');
      const locations = locationsOf(tables, context.to);
      const notes = new Notes();
      const how = showing(layout, options.empty, notes);
      const tuned = !context.general && isCommon(dialect) && !tables[0].columns.some(({ kind }) => kind === 'nested');
      return {
        notes,
        files: tables.map((table, at) => ({
          location: locations[at],
          columns: table.columns.map((column) => column.name),
          head: headerOf(table, dialect),
        })),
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

function shapeOf({ delimiter, lineEnd }: Dialect): Shape {
  const needsQuotes = (text: string) => /["\r\n]/.test(text) || text.includes(delimiter);
  const escape = (text: string) => text.replaceAll('"', '""');
  return {
    json: false,
    escape,
    needsQuotes,
    before: (_, position) => (position === 0 ? '' : delimiter),
    end: lineEnd,
    show(text, field, alone) {
      if (text === '') return alone || field.options.has('NC') ? '""' : '';
      return text !== null && needsQuotes(text) ? `"${escape(text)}"` : (text ?? '');
    },
  };
}

export const csv = delimited('csv', ',');
export const tsv = delimited('tsv', '\t');
