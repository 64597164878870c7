// LA and LB values as files of their own. The extract has each file's path in the value's place.
import { z } from 'zod';
import { ByteSink } from '../../adabas/byte-sink.js';
import { JobError, within } from '../../adabas/errors.js';
import { locate } from '../../adabas/fault.js';
import { describe, type Fdt, type Field, type FieldItem, isOpaque, prefixSize } from '../../adabas/fdt.js';
import { fileNameOf, splitExtension } from '../../adabas/file-names.js';
import type { Layout } from '../../adabas/layout.js';
import { eachSlot } from '../../adabas/records/census.js';
import { Cursor, NULL } from '../../adabas/records/value-index.js';
import { codecFor, encodeText, opaqueReader } from '../../adabas/values/codec.js';
import type { Reader } from '../../adabas/values/integers.js';
import { type Batch, point, sift } from '../batch.js';
import { forFields } from '../options.js';
import type { Encoded } from './format.js';
import type { TableEncoder } from './table-encoder.js';

export const sideFilesOption = forFields('Write LA and LB values to files beside the output, and show their paths');

export interface SideFiles {
  /** In it, those fields hold paths. */
  readonly layout: Layout;
  readonly wrap: (encode: TableEncoder) => TableEncoder;
}

type SideFile = NonNullable<Encoded['others']>[number];

export function sideFiles(chosen: z.infer<typeof sideFilesOption>, layout: Layout, to: string): SideFiles {
  if (!chosen) return { layout, wrap: (encode) => encode };
  const items = within(['side_files'], () => longFields(chosen, layout.fdt));
  const folder = `${splitExtension(to)[0]}.files`;
  const shownFolder = fileNameOf(folder);
  const contents = items.map((item) => contentReader(item.field, layout));
  const cursor = new Cursor();

  const wrap = (encode: TableEncoder) => (batch: Batch) => {
    const slots = batch.values?.slots.slice() ?? new Int32Array(0);
    const paths = new ByteSink();
    const files = new Map<number, SideFile[]>();
    const kept = sift(batch, (record) => {
      const own: SideFile[] = [];
      files.set(point(cursor, batch, record).number, own);
      items.forEach((item, at) =>
        eachSlot(cursor, item, (slot) => {
          if (slots[slot + 1] === NULL) return;
          const bytes = contents[at](cursor.bytes, cursor.slots[slot], cursor.slots[slot + 1]);
          const name = `${cursor.number}.${own.length + 1}.${isOpaque(item.field) ? 'bin' : 'txt'}`;
          const path = encodeText(layout.platform.wide, bytes.length > 0 ? `${shownFolder}/${name}` : '');
          slots.set([batch.bytes.length + paths.at, path.length], slot);
          paths.put(path);
          if (bytes.length > 0) own.push({ location: `${folder}/${name}`, bytes });
        }),
      );
    });
    const values = kept.values && { ...kept.values, slots };
    const encoded = encode({ ...kept, values, bytes: Buffer.concat([batch.bytes, paths.take()]) });
    return { ...encoded, others: [...encoded.kept.numbers].flatMap((number) => files.get(number) ?? []) };
  };

  const fdt = layout.fdt.map((entry) =>
    entry.kind === 'field' && items.some(({ field }) => field === entry)
      ? { ...entry, format: 'W', type: 'plain', options: new Set([...entry.options].filter((one) => one !== 'NV')) }
      : entry,
  );
  return { layout: { ...layout, fdt }, wrap };
}

function longFields(chosen: true | readonly string[], fdt: Fdt): FieldItem[] {
  const long = fdt.fields.filter(({ field }) => prefixSize(field) > 1);
  if (long.length === 0) throw new JobError('The records have no LA or LB field.');
  if (chosen === true) return long;
  return [...new Set(chosen.map((name) => fdt.get(name)))].map((entry) => {
    const item = long.find(({ field }) => field === entry);
    if (item) return item;
    throw new JobError(`${describe(entry)} is not an LA or LB field.`);
  });
}

/** NV values as they are, and text as UTF-8. */
function contentReader(field: Field, layout: Layout): Reader<Buffer> {
  // A copy, because the file is written after the batch's bytes have been used again.
  const opaque = isOpaque(field) && opaqueReader(field, layout);
  if (opaque) return (...value) => Buffer.from(opaque(...value));
  const { read } = codecFor(field, layout);
  return (bytes, start, length) => {
    try {
      return Buffer.from(read(bytes, start, length) ?? '');
    } catch (error) {
      throw locate(error, field);
    }
  };
}
