import { z } from 'zod';
import { JobError } from '../../../adabas/errors.js';
import { Fault } from '../../../adabas/fault.js';
import { Notes } from '../../../adabas/notes.js';
import { TunedPlain } from '../../tuned/plain.js';
import { defineFormat, siftUpTo } from '../format.js';
import { emptyOption, showing } from '../shown.js';
import { locationsOf, needsOfTables, tablesOf } from '../tables.js';
import { typed, typedOptions } from '../typed.js';
import type { Pages } from './pages.js';
import { schemaOf } from './schema.js';

/** Once an output's files hold back so many compressed bytes, the one with the most writes a row group. */
const GROUP_SIZE = 16 * 1024 * 1024;

export const parquet = defineFormat({
  name: 'parquet',
  extensions: ['.parquet'],
  options: z.strictObject({ empty: emptyOption, ...typedOptions }),
  needs: needsOfTables,
  async plan(options, layout, context) {
    if (/\.gz$/i.test(context.to))
      throw new JobError('Parquet is compressed already, and no reader takes it in gzip.', ['to']);
    const [{ MAGIC, ParquetFile }, { PageWriter }] = await Promise.all([
      import('./parquet-file.js'),
      import('./pages.js'),
    ]);
    const tables = tablesOf(layout, 'json');
    const locations = locationsOf(tables, context.to);
    const notes = new Notes();
    const how = typed(showing(layout, options.empty, notes), options);
    const tuned = context.general ? undefined : TunedPlain.create(how);
    const schemas = tables.map((table) => schemaOf(table, how, tuned));
    const files = schemas.map(({ schema, leaves }) => new ParquetFile(schema, leaves));
    const writers = tables.map((table, at) => new PageWriter(table, schemas[at].leaves, layout));
    const sift = siftUpTo(layout);
    return {
      notes,
      files: tables.map(({ columns }, at) => ({
        location: locations[at],
        columns: columns.map(({ name }) => name),
        head: MAGIC,
      })),
      content: { layout, tables },
      encode(batch) {
        const faults = new Map<number, Fault>();
        tuned?.begin(batch);
        let pages = writers.map((writer) => writer.write(batch, faults));
        const kept = sift(batch, (record) => {
          if (faults.size > 0 && faults.has(record)) throw faults.get(record) as Fault;
        });
        if (kept !== batch) {
          notes.take();
          pages = writers.map((writer) => writer.write(kept, faults));
        }
        return {
          parts: pages.map(() => Buffer.alloc(0)),
          rows: pages.map(({ rows }) => rows),
          facts: pages,
          own: pages.map(({ bytes }) => bytes),
          kept,
        };
      },
      gather(pages: Pages[]) {
        files.forEach((file, at) => file.add(pages[at]));
        if (files.reduce((sum, { held }) => sum + held, 0) < GROUP_SIZE) return [];
        const fullest = files.reduce((a, b) => (b.held > a.held ? b : a));
        return files.map((file) => (file === fullest ? file.takeGroup() : undefined));
      },
      finish: () => files.map((file) => file.end()),
    };
  },
});
