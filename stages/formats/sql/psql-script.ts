// A script for psql that creates the tables of a CSV extract and loads its files.
import { JobError } from '../../../adabas/errors.js';
import { fileNameOf } from '../../../adabas/file-names.js';
import { kindOf } from '../../../adabas/values/codec.js';
import type { Dialect } from '../csv-dialect.js';
import { columnsClause, constraintStatements, listOf, qualified, type SqlOptions, type SqlTable } from './ddl.js';
import { identifier, literal } from './names.js';

/** Refuses what COPY would not read back as it was meant. */
export function checkLoadable(
  { delimiter, decimal, encoding, excel, quoting }: Dialect,
  to: string,
  split: boolean,
): void {
  const obstacles = {
    gzip: /\.gz$/i.test(to),
    split,
    excel,
    'a decimal comma': decimal !== '.',
    'another encoding than utf-8': encoding.name !== 'utf-8',
    'quoting: none': quoting === 'none',
    'this delimiter': Buffer.byteLength(delimiter) > 1,
    'a control character in the name': /\p{Cc}/u.test(fileNameOf(to)),
  };
  const found = Object.entries(obstacles).find(([, present]) => present);
  if (found) throw new JobError(`A load script cannot be written with ${found[0]}.`, ['sql']);
}

export function psqlScript(
  tables: readonly SqlTable[],
  locations: readonly string[],
  dialect: Dialect,
  options: SqlOptions,
): string {
  const constraints = constraintStatements(tables, options);
  const lines = tables.flatMap(({ name, columns }, at) => {
    const table = qualified(name, options);
    const hex = columns.filter(({ type }) => type === 'bytea');
    // In these columns an empty cell is empty text.
    const neverNull = columns.filter(
      ({ field, nullable }) => field && !nullable && ['text', 'hex'].includes(kindOf(field)),
    );
    const settings = [
      `FORMAT csv, ENCODING 'UTF8', HEADER ${dialect.header}, DELIMITER ${literal(dialect.delimiter)}, NULL ${literal(dialect.nullMarker)}`,
      ...(neverNull.length > 0 ? [`FORCE_NOT_NULL ${listOf(neverNull)}`] : []),
    ];
    return [
      `CREATE TABLE ${table} ${columnsClause(columns.map((column) => (hex.includes(column) ? { ...column, type: 'text' } : column)))};`,
      `\\copy ${table} FROM './${fileNameOf(locations[at]).replaceAll("'", "''")}' (${settings.join(', ')})`,
      ...hex.map(
        (column) =>
          `ALTER TABLE ${table} ALTER ${identifier(column.name)} TYPE bytea USING decode(${identifier(column.name)}, 'hex');`,
      ),
      ...constraints[at].map((statement) => `${statement};`),
      '',
    ];
  });
  return [
    '-- Run it with psql -f, in the folder that holds the files.',
    '\\set ON_ERROR_STOP on',
    '\\encoding UTF8',
    'BEGIN;',
    '',
    ...lines,
    'COMMIT;',
    '',
  ].join('\n');
}
