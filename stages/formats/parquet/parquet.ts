import { z } from 'zod';
import { JobError } from '../../../adabas/errors.js';
import { Notes } from '../../../adabas/notes.js';
import { Cursor } from '../../../adabas/records/value-index.js';
import { point } from '../../batch.js';
import { defineFormat, type Held, siftUpTo } from '../format.js';
import { emptyOption, showing } from '../shown.js';
import { locationsOf, needsOfTables, rowWalker, tablesOf } from '../tables.js';
import { typed, typedOptions } from '../typed.js';
import type { RowGroup } from './parquet-file.js';
import { parquetColumns } from './schema.js';

/** A row group ends at so many bytes of records and of their value index. Its values are JavaScript objects until then. */
const GROUP_SIZE = 8 * 1024 * 1024;

export const parquet = defineFormat({
  name: 'parquet',
  extensions: ['.parquet'],
  options: z.strictObject({ empty: emptyOption, ...typedOptions }),
  needs: needsOfTables,
  async plan(options, layout, context) {
    if (/\.gz$/i.test(context.to))
      throw new JobError('Parquet is compressed already, and no reader takes it in gzip.', ['to']);
    const { MAGIC, ParquetFile } = await import('./parquet-file.js');
    const tables = tablesOf(layout, 'json');
    const locations = locationsOf(tables, context.to);
    const notes = new Notes();
    const how = typed(showing(layout, options.empty, notes), options);
    const files = tables.map((table) => new ParquetFile(parquetColumns(table, how)));
    const walkers = tables.map((table, at) => rowWalker(table, layout, files[at].addRow));
    const [sift, cursor] = [siftUpTo(layout), new Cursor()];
    let held = 0;

    const flush = (): Held<(RowGroup | undefined)[]> => {
      held = 0;
      const groups = files.map((file) => file.takeGroup());
      return {
        parts: groups.map((one) => one?.bytes),
        rows: groups.map((one) => Number(one?.group.num_rows ?? 0)),
        facts: groups.map((one) => one?.group),
      };
    };
    return {
      notes,
      files: tables.map(({ columns }, at) => ({
        location: locations[at],
        columns: columns.map(({ name }) => name),
        head: MAGIC,
      })),
      content: { layout, tables },
      encode(batch) {
        const kept = sift(batch, (record) => {
          const before = files.map(({ rows }) => rows);
          try {
            for (const walk of walkers) walk(point(cursor, batch, record));
          } catch (error) {
            files.forEach((file, at) => file.cutTo(before[at]));
            throw error;
          }
        });
        if (kept.count > 0)
          held +=
            ((batch.bytes.length + (batch.values?.slots.byteLength ?? 0)) * kept.count) / batch.source.starts.length;
        return { parts: [], rows: [], ...(held >= GROUP_SIZE && flush()), kept };
      },
      flush,
      gather: (groups: (RowGroup | undefined)[]) => groups.forEach((group, at) => group && files[at].place(group)),
      finish: () => files.map((file) => file.footer()),
    };
  },
});
