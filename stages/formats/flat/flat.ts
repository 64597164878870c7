import { z } from 'zod';
import { ByteSink } from '../../../adabas/byte-sink.js';
import { JobError, within } from '../../../adabas/errors.js';
import { LONGEST_RECORD } from '../../../adabas/framing/cut.js';
import { showNumber } from '../../../adabas/phrases.js';
import { Cursor } from '../../../adabas/records/value-index.js';
import { point } from '../../batch.js';
import { convert, showPlatform } from '../../convert.js';
import { codepageName } from '../../options.js';
import { beside, defineFormat, siftUpTo } from '../format.js';
import { frameWriterFor, framingOptions } from '../record-file.js';
import { locationsOf, needsOfTables, rowWalker, tablesOf } from '../tables.js';
import { copybook } from './copybook.js';
import { FlatRecord, sizeOfItems } from './record.js';

const options = z.strictObject({
  codepage: codepageName.optional().describe('Converts the records first. Default: as they are.'),
  numbers: z
    .enum(['stored', 'display'])
    .default('stored')
    .describe(
      'stored keeps packed, zoned and binary numbers. display writes signs, digits and ISO dates as characters.',
    ),
  variable: z
    .boolean()
    .default(false)
    .describe('Give MU, PE and values of variable length only the room that they need.'),
  lengths: z
    .record(z.string(), z.int().min(1).max(LONGEST_RECORD))
    .optional()
    .describe('By field, the room for text. Default: the most that it can have.'),
  prefix: z
    .string()
    .regex(/^[A-Za-z][A-Za-z0-9]{0,7}$/, 'Give up to 8 letters and digits.')
    .default('F')
    .describe('What the names in the copybook begin with.'),
  ...framingOptions,
  framing: framingOptions.framing.describe(
    'Default: none for fixed records; for variable ones rdw in EBCDIC, else e4.',
  ),
});

export const flat = defineFormat({
  name: 'flat',
  extensions: ['.flat'],
  options,
  // Parts become fields first, so that a conversion need not keep them within their field.
  needs: (layout, { codepage }) => [
    ...needsOfTables(layout),
    ...(codepage === undefined ? [] : [{ stage: convert, options: { codepage } }]),
  ],
  plan(chosen, layout, context) {
    const { variable } = chosen;
    if (variable && chosen.framing === 'none') throw new JobError('Variable records need their lengths.', ['framing']);
    const lengths = new Map(
      Object.entries(chosen.lengths ?? {}).map(([name, length]) => [
        within(['lengths', name], () => layout.fdt.get(name)),
        length,
      ]),
    );
    const style = { layout, display: chosen.numbers === 'display', lengths };
    const tables = tablesOf(layout, 'json');
    const locations = locationsOf(tables, context.to);
    const bare = !variable && !chosen.record_length && !chosen.spanned && !chosen.header;
    const frames = tables.map(() =>
      frameWriterFor({ ...chosen, framing: chosen.framing ?? (bare ? 'none' : undefined) }, layout),
    );

    const sink = new ByteSink();
    const records = tables.map((table) => new FlatRecord(table, style, variable, sink));
    const longest = Math.max(...records.map(({ items }) => sizeOfItems(items)));
    if (!variable && longest > LONGEST_RECORD)
      throw new JobError(
        `A record would have ${showNumber(longest)} bytes, and the limit is 128 MiB. Lower occurrences or lengths.`,
      );
    // A record's rows are all made and checked before any is framed, so that a rejected one leaves none.
    let made: [table: number, start: number, end: number][] = [];
    const walkers = tables.map((table, at) =>
      rowWalker(table, layout, (cursor, row) => {
        const start = sink.at;
        records[at].write(cursor, row);
        frames[at].writer.check(NO_HEAD, sink.bytes, start, sink.at);
        made.push([at, start, sink.at]);
      }),
    );
    const [sift, cursor] = [siftUpTo(layout), new Cursor()];

    const copybooks = records.map(({ items }, at) => {
      const size = `${variable ? 'Up to ' : ''}${sizeOfItems(items)} bytes a record`;
      const remarks = [
        `${size}; framing: ${frames[at].framing}${frames[at].header ? ', with ADAH and ADAC headers' : ''}.`,
        `${showPlatform(layout.platform)}.`,
      ];
      return {
        location: beside({ ...context, to: locations[at] }, '.cpy'),
        head: Buffer.from(copybook(items, chosen.prefix, remarks)),
      };
    });
    return {
      files: [
        ...tables.map(({ columns }, at) => ({ location: locations[at], columns: columns.map(({ name }) => name) })),
        ...copybooks,
      ],
      content: { layout, tables },
      holdsBack: frames.some(({ writer }) => writer.holdsBack),
      encode(batch) {
        const rows = tables.map(() => 0);
        const kept = sift(batch, (record) => {
          [made, sink.at] = [[], 0];
          for (const walk of walkers) walk(point(cursor, batch, record));
          for (const [at, start, end] of made) {
            frames[at].writer.write(NO_HEAD, sink.bytes, start, end);
            rows[at]++;
          }
        });
        return { parts: frames.map(({ writer }) => writer.take()), rows, kept };
      },
      flush: () => ({ parts: frames.map(({ writer }) => writer.take(true)), rows: [] }),
    };
  },
});

const NO_HEAD = Buffer.alloc(0);
