// Reads a run's outputs again, and compares them with its manifest.
import { createHash } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { parse } from 'csv-parse';
import iconv from 'iconv-lite';
import { findCodepage } from '../../adabas/codepages/codepage.js';
import { EnvironmentError, messageOf } from '../../adabas/errors.js';
import { showNumber } from '../../adabas/phrases.js';
import { add, compareDecimals, type Decimal, formatDecimal, parseDecimal } from '../../adabas/values/decimal.js';
import type { InputFile } from '../../connectors/connector.js';
import { folderOf, resolveLocation, showLocation } from '../../connectors/locations.js';
import { readText } from '../../connectors/read-file.js';
import type { Storage } from '../../connectors/storage.js';
import { qualified } from '../../stages/formats/sql/ddl.js';
import { identifier } from '../../stages/formats/sql/names.js';
import type { TableForm } from '../../stages/formats/table-form.js';
import { type ManifestTable, parseManifest } from './manifest.js';

export interface Finding {
  readonly name: string;
  /** What was compared. */
  readonly checked: string;
  readonly faults: readonly string[];
}

/** `quick` compares sizes and hashes only. */
export async function* verify(location: string, storage: Storage, quick = false): AsyncGenerator<Finding> {
  const manifest = parseManifest(await readText(storage, location, { longest: 500 * 2 ** 20 }), location);
  const tables = manifest.outputs.flatMap((output) => output.tables.map((table) => ({ ...table, url: output.to })));
  for (const table of [
    ...tables,
    ...(manifest.rejects ? [{ rows: manifest.rejects.rows, files: [manifest.rejects], url: '', form: undefined }] : []),
  ]) {
    const { form } = table;
    if (form?.kind === 'postgres') {
      yield await inDatabase(table, form, table.url, quick);
      continue;
    }
    const recount = form && !quick ? new Recount(table) : undefined;
    for (const [at, { to, bytes, sha256 }] of table.files.entries()) {
      const own = resolveLocation(to, folderOf(location));
      const file = await storage.find(own);
      const faults = !file
        ? ['it is missing']
        : file.size !== bytes
          ? [`it has ${showNumber(file.size ?? 0)} bytes and not ${showNumber(bytes)}`]
          : [];
      if (file && faults.length === 0 && (await sha256Of(file)) !== sha256) faults.push('its SHA-256 differs');
      if (file && form && recount && faults.length === 0)
        await recount
          .read(file, form)
          .catch((error: unknown) =>
            error instanceof EnvironmentError
              ? Promise.reject(error)
              : faults.push(`it cannot be read as the manifest describes it: ${messageOf(error)}`),
          );
      if (recount?.files === table.files.length && at === table.files.length - 1) faults.push(...recount.differences());
      yield { name: showLocation(own), checked: recount ? 'SHA-256, rows, totals' : 'SHA-256', faults };
    }
  }
}

async function sha256Of(file: InputFile): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of file.read()) hash.update(chunk);
  return hash.digest('hex');
}

async function inDatabase(
  table: ManifestTable,
  form: TableForm & { kind: 'postgres' },
  url: string,
  quick: boolean,
): Promise<Finding> {
  const name = table.files[0].to;
  if (quick || form.appended)
    return { name, checked: form.appended ? 'nothing: it also holds the rows of other runs' : 'nothing', faults: [] };
  const database = await (await import('../../connectors/postgres.js')).Database.connect(url);
  try {
    const columns = Object.entries(form.columns);
    const sums = columns.map(([, column]) => `coalesce(sum(${identifier(column)}), 0)::text`);
    const [row] = await database.rows(`SELECT ${['count(*)', ...sums].join(', ')} FROM ${qualified(form.table, form)}`);
    const recount = new Recount({
      ...table,
      totals: Object.fromEntries(columns.map(([total]) => [total, table.totals?.[total] ?? ''])),
    });
    recount.add(Object.fromEntries(columns.map(([total], at) => [total, row[at + 1]])));
    recount.rows = Number(row[0]);
    return { name, checked: 'rows, totals', faults: recount.differences() };
  } finally {
    await database.discard();
  }
}

/** Rows and totals, as another reader than our own finds them. */
class Recount {
  rows = 0;
  files = 0;
  private readonly sums: Map<string, Decimal>;

  constructor(private readonly table: ManifestTable) {
    this.sums = new Map(Object.keys(table.totals ?? {}).map((name) => [name, { units: 0n, scale: 0 }]));
  }

  async read(file: InputFile, form: Exclude<TableForm, { kind: 'postgres' }>): Promise<void> {
    const bytes = /\.gz$/i.test(file.location) ? [file.read(), createGunzip()] : [file.read()];
    const text = iconv.decodeStream(form.kind === 'csv' ? findCodepage(form.encoding).name : 'utf-8');
    const rows =
      form.kind === 'csv'
        ? parse({ delimiter: form.delimiter, quote: form.quotes ? '"' : null, from: form.header ? 2 : 1 })
        : parse({ delimiter: '\0', quote: null, record_delimiter: '\n' });
    const take = async (all: AsyncIterable<string[]>) => {
      for await (const cells of all) {
        this.rows++;
        if (form.kind === 'jsonl') this.add(JSON.parse(cells[0]));
        else cells.forEach((cell, at) => cell !== form.null_marker && this.addCell(form.columns[at], cell));
      }
    };
    await Promise.all([pipeline([...bytes, text, rows] as NodeJS.ReadWriteStream[]), take(rows)]);
    this.files++;
  }

  private addCell(name: string, cell: string): void {
    const nested =
      cell[0] === '[' && [...this.sums.keys()].some((total) => total === name || total.startsWith(`${name}.`));
    if (nested || this.sums.has(name)) this.add(nested ? JSON.parse(cell) : cell.replace(',', '.'), name);
  }

  add(value: unknown, name?: string): void {
    if (Array.isArray(value)) return value.forEach((one) => this.add(one, name));
    if (typeof value === 'object')
      return Object.entries(value ?? {}).forEach(([key, one]) =>
        this.add(one, name === undefined ? key : `${name}.${key}`),
      );
    const sum = name !== undefined && this.sums.get(name);
    const number = sum && parseDecimal(`${value as string | number}`);
    if (number) this.sums.set(name, add(sum, number));
  }

  differences(): string[] {
    const { rows, totals = {} } = this.table;
    const wrong = [...this.sums].filter(
      ([name, sum]) => compareDecimals(sum, parseDecimal(totals[name]) ?? { units: 1n, scale: 99 }) !== 0,
    );
    return [
      ...(this.rows === rows ? [] : [`it has ${showNumber(this.rows)} rows and not ${showNumber(rows)}`]),
      ...wrong.map(([name, sum]) => `${name} adds up to ${formatDecimal(sum)} and not ${totals[name]}`),
    ];
  }
}
