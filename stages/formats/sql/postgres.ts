import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { ByteSink } from '../../../adabas/byte-sink.js';
import { Notes } from '../../../adabas/notes.js';
import type { TableLoad } from '../../../adabas/table-load.js';
import { kindOf } from '../../../adabas/values/codec.js';
import type { Shape } from '../../tuned/program.js';
import { defineFormat } from '../format.js';
import { columnReader, emptyOption, showing, type Showing } from '../shown.js';
import { type RowWriter, tableEncoder } from '../table-encoder.js';
import { needsOfTables, type Table, tablesOf } from '../tables.js';
import { totalled } from '../totals.js';
import { columnsClause, constraintStatements, listOf, qualified, sqlOptions, type SqlTable, sqlTables } from './ddl.js';
import { identifier, literal } from './names.js';
import { forSql } from './values.js';

const options = z.strictObject({
  ...sqlOptions,
  mode: z.enum(['replace', 'append']).describe('Whether the rows take the place of the tables, or are added to them.'),
  empty: emptyOption,
});
type Options = z.infer<typeof options>;

const escape = (text: string) => text.replaceAll('"', '""');
const needsQuotes = (text: string) => /[",\r\n\\]/.test(text);
const cell = (text: string | null) =>
  text === null ? '' : text === '' || needsQuotes(text) ? `"${escape(text)}"` : text;

/** CSV as COPY takes it: only null is an empty cell. */
const SHAPE: Shape = {
  json: false,
  escape,
  needsQuotes,
  before: (_, position) => (position === 0 ? '' : ','),
  end: '\n',
  decimalMark: '.',
  show: (text, field) => cell(text && kindOf(field) === 'hex' ? `\\x${text}` : text),
};

export const postgres = defineFormat({
  name: 'postgres',
  extensions: [],
  options,
  needs: needsOfTables,
  plan(chosen, layout, context) {
    const tables = tablesOf(layout, 'tables');
    const notes = new Notes();
    const how = forSql(showing(layout, chosen.empty, notes), chosen);
    const defined = sqlTables(tables, how, chosen);
    const tuned = !context.general && !tables[0].columns.some(({ kind }) => kind === 'nested');
    return {
      notes,
      content: { layout, tables },
      files: defined.map(({ name, columns }, at) => ({
        location: `${context.to}#${[chosen.schema ?? [], name].flat().join('.')}`,
        columns: columns.map((column) => `${column.name} ${column.type}`),
        form: {
          kind: 'postgres' as const,
          schema: chosen.schema,
          table: name,
          appended: chosen.mode === 'append',
          columns: Object.fromEntries(
            totalled(tables[at]).flatMap((total) =>
              total.column.kind === 'value'
                ? [[total.name, columns[tables[at].columns.indexOf(total.column)].name]]
                : [],
            ),
          ),
        },
      })),
      load: loadOf(defined, chosen),
      encode: tableEncoder(tables, how, (table, sink) => copyRows(table, how, sink), tuned ? SHAPE : undefined),
    };
  },
});

function copyRows({ columns }: Table, how: Showing, sink: ByteSink): RowWriter {
  const cells = columns.map((column): ((...row: Parameters<RowWriter>) => string) => {
    const read = columnReader(column, how);
    return (...row) =>
      column.kind === 'value' ? SHAPE.show(read(...row), column.item.field, false) : cell(read(...row));
  });
  return (cursor, row) => sink.text(`${cells.map((one) => one(cursor, row)).join(',')}\n`);
}

function loadOf(tables: readonly SqlTable[], chosen: Options): TableLoad {
  const prefix = `adaflow_${randomBytes(6).toString('hex')}`;
  const relations = tables.flatMap((table) => [table, ...table.constraints]).map(({ name }) => name);
  const staging = (name: string) => `${prefix}_${relations.indexOf(name)}`;
  const [targets, staged] = [(name: string) => name, staging].map((named) =>
    tables.map(({ name }) => qualified(named(name), chosen)),
  );
  const create = tables.map(({ columns }, at) => ({ sql: `CREATE TABLE ${staged[at]} ${columnsClause(columns)}` }));
  const copies = staged.map((table) => `COPY ${table} FROM STDIN (FORMAT csv, ENCODING 'UTF8')`);

  if (chosen.mode === 'replace') {
    const drop = `DROP TABLE IF EXISTS ${targets.join(', ')}`;
    const renames = tables.flatMap(({ name, constraints }, at) => [
      `ALTER TABLE ${staged[at]} RENAME TO ${identifier(name)}`,
      ...constraints
        .filter(({ kind }) => kind !== 'foreign')
        .map((index) => `ALTER INDEX ${qualified(staging(index.name), chosen)} RENAME TO ${identifier(index.name)}`),
    ]);
    return {
      // The drop is tried at once, so that a view on the old tables does not stop the job after hours.
      prepare: [{ sql: `SAVEPOINT trial; ${drop}; ROLLBACK TO trial; RELEASE trial` }, ...create],
      copies,
      complete: [...constraintStatements(tables, chosen, staging).flat(), ...staged.map((table) => `ANALYZE ${table}`)],
      swap: [drop, ...renames],
    };
  }
  const constraints = constraintStatements(tables, chosen);
  const prepare = tables.flatMap(({ columns }, at) => [
    create[at],
    {
      sql: [`CREATE TABLE ${targets[at]} ${columnsClause(columns)}`, ...constraints[at]].join('; '),
      unless: `SELECT 1 WHERE to_regclass(${literal(targets[at])}) IS NOT NULL`,
    },
    {
      sql: mismatches(staged[at], targets[at]),
      complaint: `${targets[at]} cannot be appended to without changing values. It needs these columns`,
    },
  ]);
  const inserts = tables.map(
    ({ columns }, at) => `INSERT INTO ${targets[at]} ${listOf(columns)} SELECT * FROM ${staged[at]}`,
  );
  return { prepare, copies, complete: [...inserts, `DROP TABLE ${staged.join(', ')}`], swap: [] };
}

/** An INSERT would round a number to a column's scale without a word. */
function mismatches(staged: string, target: string): string {
  const columns = (table: string) =>
    `SELECT attname || ' ' || format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = ${literal(table)}::regclass AND attnum > 0`;
  return `${columns(staged)} EXCEPT ${columns(target)}`;
}
