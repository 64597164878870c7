import { type z } from 'zod';
import { Notes } from '../../adabas/notes.js';
import { csvOptions, dialectOf, isCommon } from './csv-dialect.js';
import { generalCsvRows, headerOf } from './csv-general.js';
import { csvSyntax, tunedCsvRows } from './csv-tuned.js';
import { type Format } from './format.js';
import { showing } from './shown.js';
import { tableEncoder } from './table-encoder.js';
import { locationsOf, needsOfTables, tablesOf } from './tables.js';

function delimited(name: string, usualDelimiter: string): Format<z.infer<typeof csvOptions>> {
  return {
    name,
    extensions: [`.${name}`],
    options: csvOptions,
    needs: needsOfTables,
    plan(options, layout, context) {
      const dialect = dialectOf(options, usualDelimiter);
      const tables = tablesOf(layout, 'tables');
      const locations = locationsOf(tables, context.to);
      const notes = new Notes();
      const how = showing(layout, options.empty, notes);
      const syntaxes = { several: csvSyntax(dialect, false), alone: csvSyntax(dialect, true) };
      return {
        notes,
        files: tables.map((table, at) => ({
          location: locations[at],
          columns: table.columns.map((column) => column.name),
          head: headerOf(table, dialect),
        })),
        encode: tableEncoder(tables, layout, (table, sink) =>
          context.general || !isCommon(dialect) || table.columns.some(({ kind }) => kind === 'nested')
            ? generalCsvRows(table, how, dialect, sink)
            : tunedCsvRows(table, how, dialect, syntaxes[table.columns.length === 1 ? 'alone' : 'several'], sink),
        ),
      };
    },
  };
}

export const csv = delimited('csv', ',');
export const tsv = delimited('tsv', '\t');
