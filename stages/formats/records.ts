import { z } from 'zod';
import { printFdt } from '../../adabas/definitions/print-fdt.js';
import { JobError } from '../../adabas/errors.js';
import { showKeys } from '../../adabas/input/reading.js';
import { built, type Layout } from '../../adabas/layout.js';
import type { Batch } from '../batch.js';
import { builder } from '../build.js';
import { beside, defineFormat } from './format.js';
import { framer, frameWriterFor, framingOptions, isnOption, nullIndicatorsOption, writesIsns } from './record-file.js';
import { wholeRecords } from './tables.js';

export const records = defineFormat({
  name: 'records',
  extensions: [],
  options: z.strictObject({ isn: isnOption, null_indicators: nullIndicatorsOption, ...framingOptions }),
  needs: ({ form }) => (form === 'compressed' ? [] : ['values']),
  plan(options, given, context) {
    const compressed = given.form === 'compressed';
    if (
      compressed &&
      (options.isn === false ||
        options.null_indicators === false ||
        options.header ||
        ['fixed', 'none', 'lines', 'header'].includes(options.framing ?? ''))
    ) {
      throw new JobError(
        'Compressed records are written with their lengths, ISNs and nulls, and without headers. Add the stage decompress.',
      );
    }
    const nullIndicators = given.fdt.hasNulls && (options.null_indicators ?? given.nullIndicators);
    const rebuilt =
      !compressed && (given.form === 'located' || nullIndicators !== (given.fdt.hasNulls && given.nullIndicators));
    const layout = rebuilt ? built(given, { nullIndicators }) : given;
    const build = rebuilt
      ? builder(given, layout, { strictCounts: true, general: context.general })
      : (batch: Batch) => batch;
    const isns = compressed || writesIsns(options.isn, layout);
    const { framing, header, writer } = frameWriterFor(options, layout);
    const frame = framer(writer, layout, isns);

    const keys = {
      kind: compressed ? 'compressed' : 'decompressed',
      framing,
      codepage: layout.platform.codepage.name,
      isn: isns,
      counts: layout.counts,
    };
    const preamble = [
      `To read: ${showKeys(keys)}`,
      ...(nullIndicators && !compressed ? ['Each NC value follows a null indicator of two bytes.'] : []),
    ];
    const { ebcdic } = layout.platform.codepage;
    const fdt = printFdt(layout.fdt, ebcdic ? 'mainframe' : 'open-systems', [
      ...preamble,
      ...parametersOf(layout, isns, header),
    ]);
    for (const omission of fdt.omissions) context.warn(`In the FDT beside ${context.to}, ${omission}`);
    return {
      files: [{ location: context.to }, { location: beside(context, '.fdt'), head: Buffer.from(fdt.text) }],
      holdsBack: writer.holdsBack,
      content: compressed ? undefined : wholeRecords(layout),
      encode(batch) {
        const kept = frame(build(batch));
        return { parts: [writer.take()], rows: [kept.count], kept };
      },
      flush: () => ({ parts: [writer.take(true)], rows: [] }),
    };
  },
});

/** What ADACMP must be told of the file. */
function parametersOf({ counts, platform }: Layout, isns: boolean, header: boolean): string[] {
  if (!platform.codepage.ebcdic)
    return counts === 2 ? ['MUPEX: counts have two bytes, so ADACMP needs MUPE_C_L=2.'] : [];
  const parameters = ['COMPRESS', isns && 'USERISN', counts === 2 && 'MUPEX,MUPECOUNT=2', header && 'HEADER=YES'];
  return [`ADACMP ${parameters.filter(Boolean).join(',').replace(',', ' ')}`];
}
