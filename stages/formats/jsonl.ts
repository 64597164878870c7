import { z } from 'zod';
import type { ByteSink } from '../../adabas/byte-sink.js';
import { Notes } from '../../adabas/notes.js';
import type { Shape } from '../tuned/program.js';
import { defineFormat } from './format.js';
import { asJson, columnReader, emptyOption, showing, type Showing } from './shown.js';
import { sideFiles, sideFilesOption } from './side-files.js';
import { splitOf, splitOption } from './split.js';
import { type RowWriter, tableEncoder } from './table-encoder.js';
import { locationsOf, needsOfTables, type Table, tablesOf } from './tables.js';

const SHAPE: Shape = {
  json: true,
  escape: (char) => JSON.stringify(char).slice(1, -1),
  needsQuotes: () => false,
  before: (name, position) => `${position === 0 ? '{' : ','}${JSON.stringify(name)}:`,
  end: '}\n',
  decimalMark: '.',
  show: (text, field) => asJson(field)(text),
};

export const jsonl = defineFormat({
  name: 'jsonl',
  extensions: ['.jsonl', '.ndjson'],
  options: z.strictObject({ empty: emptyOption, side_files: sideFilesOption, split: splitOption }),
  needs: needsOfTables,
  plan({ empty, side_files: chosen, split }, given, context) {
    const { layout, wrap } = sideFiles(chosen, given, context.to);
    const tables = tablesOf(layout, 'json');
    const locations = locationsOf(tables, context.to);
    const notes = new Notes();
    const how = showing(layout, empty, notes);
    return {
      notes,
      files: tables.map(({ columns }, at) => ({
        location: locations[at],
        columns: columns.map(({ name }) => name),
        form: { kind: 'jsonl' as const },
        split: splitOf(split, Buffer.from('\n')),
      })),
      content: { layout, tables },
      encode: wrap(
        tableEncoder(
          tables,
          how,
          (table, sink) => generalJsonRows(table, how, sink),
          context.general ? undefined : SHAPE,
        ),
      ),
    };
  },
});

function generalJsonRows({ columns }: Table, how: Showing, sink: ByteSink): RowWriter {
  const members = columns.map((column) => {
    const [key, read] = [JSON.stringify(column.name), columnReader(column, how)];
    const json = column.kind === 'value' ? asJson(column.item.field) : (text: string | null) => text ?? 'null';
    return (...row: Parameters<RowWriter>) => `${key}:${json(read(...row))}`;
  });
  return (cursor, row) => sink.text(`{${members.map((member) => member(cursor, row)).join(',')}}\n`);
}
