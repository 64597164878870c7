import { z } from 'zod';
import { Fault } from '../adabas/fault.js';
import { built } from '../adabas/layout.js';
import { showNumber } from '../adabas/phrases.js';
import { DescriptorCensus } from '../adabas/records/census.js';
import { Compressor } from '../adabas/records/compressor.js';
import { Cursor } from '../adabas/records/value-index.js';
import { dataStorage, type Device, DEVICES, workSpace } from '../adabas/space.js';
import { perBatch } from './batch-transform.js';
import { point, sift } from './batch.js';
import { exit6 } from './exit6.js';
import { path } from './options.js';
import { defineStage, type Report } from './stage.js';

/** A stored record begins with its length and its ISN. */
const RECORD_HEADER = 6;
/** What an RDW can count, without itself. */
const LONGEST = 32_756;

const options = z
  .strictObject({
    exit: path.optional().describe('A user exit 6, as for the stage exit6.'),
    devices: z
      .array(z.literal(Object.keys(DEVICES).map(Number) as Device[]))
      .min(1)
      .default([3380, 3390])
      .describe('The device types for the space estimates.'),
    padding: z
      .array(z.int().min(1).max(90))
      .min(1)
      .default([5, 10, 15, 20, 25, 30])
      .describe('The padding factors for them, in percent.'),
  })
  .describe('Compresses records as ADACMP COMPRESS does, and reports their size and the space that they would need.');

export const compress = defineStage({
  name: 'compress',
  options,
  reads: 'decompressed',
  before: ({ exit }) => (exit === undefined ? [] : [{ stage: exit6, options: { exit } }]),
  plan(given, layout, context) {
    if (!layout.platform.codepage.ebcdic) {
      context.warn(
        'compress writes the mainframe form. With open-systems data in it, only adaflow can read it; to load Adabas there, write a .cmpin file.',
      );
    }
    const compressor = new Compressor(layout);
    const { sink } = compressor;
    const census = new DescriptorCensus(layout);
    const cursor = new Cursor();
    const figures = {
      records_read: 0,
      records_rejected: 0,
      records_compressed: 0,
      raw_bytes: 0,
      compressed_bytes: 0,
      largest_record: 0,
    };

    const transform = perBatch((batch) => {
      const [starts, ends] = [new Int32Array(batch.count), new Int32Array(batch.count)];
      const kept = sift({ ...batch, starts, ends, values: undefined, built: false }, (record) => {
        starts[record] = sink.at;
        compressor.write(point(cursor, batch, record));
        const size = sink.at - starts[record] + RECORD_HEADER;
        if (size > LONGEST) {
          sink.at = starts[record];
          const advice = 'Spanned compressed records are not written. Write it decompressed, with header: true.';
          throw new Fault(
            'record-too-long',
            `Compressed, the record has ${showNumber(size)} bytes, and the most is ${showNumber(LONGEST)}.`,
            advice,
          ).withResponse(49);
        }
        ends[record] = sink.at;
        census.count(cursor);
        figures.raw_bytes += batch.ends[record] - batch.starts[record];
        figures.compressed_bytes += size;
        figures.largest_record = Math.max(figures.largest_record, size);
      });
      figures.records_compressed += kept.count;
      figures.records_rejected += kept.tally.rejected;
      figures.records_read += kept.count + kept.tally.rejected;
      return { ...kept, bytes: sink.take() };
    });

    const report = (): Report => ({
      figures,
      tables: [
        {
          title: 'Data Storage (estimate)',
          rows: given.devices.flatMap((device) =>
            given.padding.map((padding) => ({
              device: String(device),
              padding,
              ...dataStorage(device, padding, figures.records_compressed, figures.compressed_bytes),
            })),
          ),
        },
        {
          title: 'Temp and sort space (estimate)',
          // A merge sort holds its largest descriptor twice.
          rows: given.devices.flatMap((device) => [
            { device: String(device), space: 'temp', ...workSpace(device, census.total) },
            { device: String(device), space: 'sort', ...workSpace(device, census.largest * 2) },
          ]),
        },
      ],
    });
    return {
      layout: built(layout, { form: 'compressed', nullIndicators: layout.fdt.hasNulls }),
      transform,
      report,
      sequential: 'its report covers them all',
    };
  },
});
