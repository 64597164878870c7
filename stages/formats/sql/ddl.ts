// The tables of an extract as PostgreSQL defines them.
import { z } from 'zod';
import { JobError, within } from '../../../adabas/errors.js';
import { capacity, type Entry, type Fdt, type Field, prefixSize } from '../../../adabas/fdt.js';
import { showNumber } from '../../../adabas/phrases.js';
import { kindOf } from '../../../adabas/values/codec.js';
import type { Showing } from '../shown.js';
import { type Column, Level, type Table } from '../tables.js';
import { columnType, mayShowNull, typedOptions } from '../typed.js';
import { identifier, literal, snakeCase, uniqueNames } from './names.js';

const name = z
  .string()
  .refine(
    (text) => /^\P{Cc}+$/u.test(text) && Buffer.byteLength(text) <= 63,
    'Give 1 to 63 bytes, without control characters.',
  );

export const sqlOptions = {
  table: name.describe("The main table, spelt as it is here. A child table's name begins with it."),
  schema: name.optional().describe('Default: the first in the search path.'),
  nul: z
    .enum(['reject', 'remove', 'blank'])
    .optional()
    .describe('For the character 00, which PostgreSQL has no place for in text. Default: reject.'),
  full_text: z.array(z.string()).optional().describe('Text fields that get a full-text index.'),
  language: z
    .string()
    .regex(/^[a-z_]+$/, 'Give a text search configuration, such as english.')
    .optional()
    .describe('The text search configuration of those indexes. Default: simple, which has no stems or stop words.'),
  ...typedOptions,
};
export type SqlOptions = z.infer<z.ZodObject<typeof sqlOptions>>;

export interface SqlColumn {
  readonly name: string;
  readonly type: string;
  readonly nullable: boolean;
  readonly field?: Field;
}

export interface SqlTable {
  readonly name: string;
  readonly columns: readonly SqlColumn[];
  /** Each is named, and says what follows that name in its statement. */
  readonly constraints: readonly {
    readonly name: string;
    readonly kind: 'primary' | 'foreign' | 'index';
    readonly on: string;
  }[];
  /** Its position among the tables. */
  readonly parent?: number;
}

const MOST_COLUMNS = 1600;

export function sqlTables(tables: readonly Table[], how: Showing, options: SqlOptions): SqlTable[] {
  const relation = uniqueNames([]);
  const searched = searchedFields(tables, how.layout.fdt, options);
  const names = tables.map(({ path }) => relation([options.table, ...path.map(snakeCase)].join('_')));
  return tables.map((table, at) => {
    if (table.columns.length > MOST_COLUMNS)
      throw new JobError(
        `${names[at]} would have ${showNumber(table.columns.length)} columns, and PostgreSQL allows ${showNumber(MOST_COLUMNS)}. Share the fields among several outputs.`,
      );
    const unique = uniqueNames();
    // The keys are named first, so that they have the same names in every table.
    const isKey = ({ kind }: Column) => kind !== 'value' && kind !== 'nested';
    const named = new Map(
      table.columns
        .toSorted((a, b) => Number(isKey(b)) - Number(isKey(a)))
        .map((column) => [column, unique(snakeCase(column.name))]),
    );
    const columns = table.columns.map((column) => ({
      name: named.get(column) ?? '',
      ...definitionOf(column, table, how),
    }));
    const own =
      table.outer && (table.group ?? table.list) ? [] : columns.filter((_, position) => isKey(table.columns[position]));
    const partition = own.length > 0 ? columns.find(({ field }) => field?.completesIsn) : undefined;
    const keys = partition ? [partition, ...own] : own;
    const parent =
      at === 0
        ? undefined
        : tables.findIndex(({ path }, other) =>
            other === 0
              ? table.path.length === 1
              : table.path.length === 2 && path.length === 1 && tables[other].group === table.group,
          );
    const constraints = [
      ...(keys.length > 0 ? [{ name: 'pkey', kind: 'primary' as const, on: listOf(keys) }] : []),
      ...(parent === undefined ? [] : [{ name: 'fkey', kind: 'foreign' as const, on: listOf(keys.slice(0, -1)) }]),
      ...[...indexesOf(columns, how.layout.fdt), ...wordIndexesOf(columns, searched, options)].map((index) => ({
        ...index,
        kind: 'index' as const,
      })),
    ];
    return {
      name: names[at],
      columns,
      parent,
      constraints: constraints.map((one) => ({ ...one, name: relation(`${names[at]}_${one.name}`) })),
    };
  });
}

function definitionOf(column: Column, { outer = false }: Table, how: Showing): Omit<SqlColumn, 'name'> {
  if (column.kind === 'nested') return { type: 'jsonb', nullable: false };
  if (column.kind === 'index') return { type: 'integer', nullable: outer };
  if (column.kind !== 'value') return { type: 'bigint', nullable: false };
  const { field } = column.item;
  return { field, type: sqlType(field), nullable: mayShowNull(field, how) || (outer && column.level !== Level.Record) };
}

function sqlType(field: Field): string {
  const type = columnType(field);
  if (type.kind === 'decimal') return `numeric(${type.precision},${type.scale})`;
  if (type.kind === 'integer') return { 16: 'smallint', 32: 'integer', 64: 'bigint' }[type.bits];
  if (type.kind === 'timestamp') return `timestamp(${type.fraction})`;
  if (type.kind === 'text') return prefixSize(field) > 1 ? 'text' : `varchar(${capacity(field)})`;
  return { hex: 'bytea', float: 'double precision', logical: 'boolean', date: 'date', time: 'time(0)' }[type.kind];
}

/** None is unique: Adabas leaves the empty values of NU fields out of a UQ descriptor, and here they are values. */
function indexesOf(columns: readonly SqlColumn[], fdt: Fdt): { name: string; on: string }[] {
  const isLong = ({ field }: SqlColumn) => field !== undefined && prefixSize(field) > 1;
  const single = columns
    .filter(({ field }) => field?.options.has('DE'))
    .map((column) => ({ name: column.name, on: (isLong(column) ? 'USING hash ' : '') + listOf([column]) }));
  const derived = fdt.derived.flatMap(({ name, kind, descriptor, parents }) => {
    const own = [...new Set(parents.map((parent) => columns.find(({ field }) => field?.name === parent.name)))];
    const whole = own.filter((column) => column !== undefined).filter((column) => !isLong(column));
    return descriptor && (kind === 'sub' || kind === 'super') && whole.length === own.length
      ? [{ name: snakeCase(name), on: listOf(whole) }]
      : [];
  });
  return [...single, ...derived]
    .filter(({ on }, at, all) => all.findIndex((other) => other.on === on) === at)
    .map((index) => ({ ...index, name: `${index.name}_idx` }));
}

function searchedFields(tables: readonly Table[], fdt: Fdt, { full_text: names = [] }: SqlOptions): Entry[] {
  const texts = tables.flatMap(({ columns }) =>
    columns.flatMap((column) =>
      column.kind === 'value' && kindOf(column.item.field) === 'text' ? column.item.field : [],
    ),
  );
  return names.map((given, at) =>
    within(['full_text', at], () => {
      const field = texts.find((one) => one === fdt.get(given));
      if (field) return field;
      throw new JobError(`${given} is not a column of text.`);
    }),
  );
}

function wordIndexesOf(
  columns: readonly SqlColumn[],
  searched: readonly Entry[],
  { language = 'simple' }: SqlOptions,
): { name: string; on: string }[] {
  return columns
    .filter(({ field }) => field && searched.includes(field))
    .map((column) => ({
      name: `${column.name}_words`,
      on: `USING gin (to_tsvector(${literal(language)}, ${identifier(column.name)}))`,
    }));
}

export function listOf(columns: readonly SqlColumn[]): string {
  return `(${columns.map((column) => identifier(column.name)).join(', ')})`;
}

export function qualified(table: string, { schema }: Pick<SqlOptions, 'schema'>): string {
  return (schema === undefined ? '' : `${identifier(schema)}.`) + identifier(table);
}

export function columnsClause(columns: readonly SqlColumn[]): string {
  return `(\n${columns.map((column) => `  ${identifier(column.name)} ${column.type}${column.nullable ? '' : ' NOT NULL'}`).join(',\n')}\n)`;
}

/** The keys and indexes. `rename` gives the name that a table or an index has for now. */
export function constraintStatements(
  tables: readonly SqlTable[],
  options: SqlOptions,
  rename = (own: string) => own,
): string[][] {
  return tables.map((table) => {
    const [own, parent] = [table, tables[table.parent ?? 0]].map((one) => qualified(rename(one.name), options));
    return table.constraints.map(({ name: constraint, kind, on }) => {
      if (kind === 'index') return `CREATE INDEX ${identifier(rename(constraint))} ON ${own} ${on}`;
      if (kind === 'primary')
        return `ALTER TABLE ${own} ADD CONSTRAINT ${identifier(rename(constraint))} PRIMARY KEY ${on}`;
      return `ALTER TABLE ${own} ADD CONSTRAINT ${identifier(constraint)} FOREIGN KEY ${on} REFERENCES ${parent}`;
    });
  });
}
