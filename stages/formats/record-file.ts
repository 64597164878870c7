// What the formats `records` and `load` share: a file of framed records.
import { z } from 'zod';
import { JobError } from '../../adabas/errors.js';
import { FrameWriter, LONGEST_BLOCK } from '../../adabas/framing/frame-writer.js';
import { type Framing, FRAMINGS } from '../../adabas/framing/framings.js';
import { ASSUMED_OFFSETS, HEADER_SIZE, type HeaderOffsets } from '../../adabas/framing/segment-headers.js';
import type { Layout } from '../../adabas/layout.js';
import type { Batch } from '../batch.js';
import { siftUpTo } from './format.js';

const place = z
  .tuple([z.int().min(4), z.int().min(1).max(6)])
  .refine(([offset, size]) => offset + size <= HEADER_SIZE, `The header has ${HEADER_SIZE} bytes.`)
  .optional();

export const headerOffsetsOption = z
  .strictObject({
    header_length: place,
    indicator: place,
    total: place,
    sequence: place,
    offset: place,
    payload_length: place,
  })
  .optional()
  .describe(
    'Where the fields of ADAH and ADAC lie, each as [offset, size], if not where docs/formats.md assumes them.',
  );

export function headerOffsetsOf(given: z.infer<typeof headerOffsetsOption>): HeaderOffsets {
  return { ...ASSUMED_OFFSETS, ...given };
}

export const framingOptions = {
  framing: z.enum(FRAMINGS).optional().describe('Default: rdw for EBCDIC, else e4.'),
  record_length: z
    .int()
    .min(1)
    .max(1 << 24)
    .optional()
    .describe('For framing: fixed. Shorter records are filled with blanks.'),
  block_size: z
    .int()
    .min(64)
    .max(LONGEST_BLOCK)
    .optional()
    .describe('The longest block, which also bounds a segment. Default: 27998.'),
  header: z
    .boolean()
    .optional()
    .describe('Write segments with ADAH and ADAC headers (HEADER=YES), so that a record can have any length.'),
  header_offsets: headerOffsetsOption,
  spanned: z.boolean().optional().describe('Write long records in segments as RECFM=VBS does.'),
};

export type FramingOptions = z.infer<z.ZodObject<typeof framingOptions>>;

export const isnOption = z
  .boolean()
  .optional()
  .describe('Begin each record with its ISN. Default: true, if the records have ISNs.');
export const nullIndicatorsOption = z
  .boolean()
  .optional()
  .describe('Put two bytes before each NC value that say whether it is null. Without them, a null rejects its record.');

export function frameWriterFor(
  options: FramingOptions,
  layout: Layout,
): { framing: Framing; header: boolean; writer: FrameWriter } {
  const { codepage, byteOrder } = layout.platform;
  const framing =
    options.framing ??
    (options.record_length
      ? 'fixed'
      : codepage.ebcdic || options.spanned || layout.form === 'compressed'
        ? 'rdw'
        : 'e4');
  const header = options.header ?? framing === 'header';
  if (header && options.spanned) throw new JobError('Choose header or spanned, not both.', ['spanned']);
  const writer = new FrameWriter({
    framing,
    header,
    spanned: options.spanned,
    recordLength: options.record_length,
    blockSize: options.block_size,
    filler: codepage.blank[0],
    headerOffsets: headerOffsetsOf(options.header_offsets),
    bigEndian: byteOrder === 'big' && !codepage.ebcdic,
  });
  return { framing, header, writer };
}

export function writesIsns(wanted: boolean | undefined, layout: Layout): boolean {
  if (wanted && !layout.isns)
    throw new JobError('The records have no ISNs. Generate them with reorg: { isn: { start: 1 } }.', ['isn']);
  return wanted ?? layout.isns;
}

/** Frames a batch's records, and answers the batch of those that were written. */
export function framer(writer: FrameWriter, layout: Layout, isns: boolean): (batch: Batch) => Batch {
  const compressed = layout.form === 'compressed';
  const head = Buffer.alloc(compressed ? 6 : isns ? 4 : 0);
  const little = layout.platform.byteOrder === 'little';
  const sift = siftUpTo(layout);
  const usual = isns && !compressed && layout.limit === undefined;
  const oneByOne = (batch: Batch) =>
    sift(batch, (record) => {
      const [start, end] = [batch.starts[record], batch.ends[record]];
      // COMPRESS numbers records that come without ISNs.
      const isn = layout.isns ? batch.isns[record] : batch.numbers[record];
      if (compressed) {
        head.writeUInt16BE(head.length + end - start);
        head.writeUInt32BE(isn, 2);
      } else if (isns && little) head.writeUInt32LE(isn);
      else if (isns) head.writeUInt32BE(isn);
      writer.write(head, batch.bytes, start, end);
    });
  return (batch) =>
    usual && writer.writeInPlace(batch.bytes, batch.starts, batch.ends, batch.isns, little) ? batch : oneByOne(batch);
}
