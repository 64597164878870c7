// The input of ADACMP on Linux and Windows, with all that is needed to load it.
import { z } from 'zod';
import { printFdt } from '../../adabas/definitions/print-fdt.js';
import { JobError } from '../../adabas/errors.js';
import { HIGHEST_ISN } from '../../adabas/fdt.js';
import { fileNameOf, splitExtension } from '../../adabas/file-names.js';
import type { Framing } from '../../adabas/framing/framings.js';
import { built, type Layout } from '../../adabas/layout.js';
import { builder } from '../build.js';
import { convert } from '../convert.js';
import { beside, defineFormat, type FormatContext } from './format.js';
import { LoadCensus, type LoadFacts } from './load-census.js';
import { type LoadSteps, shellScript, windowsScript } from './load-scripts.js';
import { framer, frameWriterFor, framingOptions, isnOption, nullIndicatorsOption, writesIsns } from './record-file.js';
import { wholeRecords } from './tables.js';

const STRUCTURES = {
  e4: 'e4length_prefix',
  e2: 'elength_prefix',
  i4: 'i4length_prefix',
  i2: 'ilength_prefix',
  rdw: 'rdw',
  bdw: 'variable_blocked',
  header: 'header',
  lines: 'newline_separator',
} satisfies Partial<Record<Framing, string>>;
type Structure = keyof typeof STRUCTURES;

const options = z.strictObject({
  framing: z
    .enum(Object.keys(STRUCTURES) as Structure[])
    .default('e4')
    .describe(
      "ADACMP's RECORD_STRUCTURE: e4 is E4LENGTH_PREFIX, bdw VARIABLE_BLOCKED, lines NEWLINE_SEPARATOR, and rdw with header RDW_HEADER.",
    ),
  header: framingOptions.header,
  header_offsets: framingOptions.header_offsets,
  block_size: framingOptions.block_size,
  isn: isnOption,
  null_indicators: nullIndicatorsOption,
  dbid: z.int().min(1).max(65_535).optional().describe("The default for the load scripts' first argument."),
  file: z.int().min(1).max(32_000).optional().describe('The default for their second.'),
  name: z
    .string()
    .regex(/^[A-Za-z][\w-]{0,15}$/, 'Give up to 16 letters, digits, - and _.')
    .optional()
    .describe("The file's name in Adabas. Default: made from the output's."),
});

/** Room for growth, in the sizes that ADAFDU gets. */
const GROWTH = 1.25;

export const load = defineFormat({
  name: 'load',
  extensions: ['.cmpin'],
  options,
  needs: ({ platform }) => (platform.codepage.ebcdic ? [{ stage: convert, options: {} }] : ['values']),
  plan(chosen, given, context) {
    const layout = built(given, { nullIndicators: given.fdt.hasNulls && (chosen.null_indicators ?? true) });
    const isns = writesIsns(chosen.isn, layout);
    if (chosen.header && chosen.framing !== 'rdw' && chosen.framing !== 'header')
      throw new JobError('ADACMP takes headers with the framings rdw and header.', ['header']);
    if (chosen.framing === 'lines' && isns)
      throw new JobError('ADACMP takes no ISNs in lines. Choose another framing, or set isn: false.', ['framing']);
    if (layout.vista && isns)
      context.warn(
        layout.vista.extreme
          ? `The ISNs in ${context.to} repeat from partition to partition. Load each by itself, or give new ISNs with reorg.`
          : `${context.to} has Vista ISNs, so the file's address converter must reach the highest partition's.`,
      );
    if (/\.gz$/i.test(context.to))
      context.warn(`ADACMP does not read gzip. Unpack ${context.to} before running the load script.`);
    if (!given.isns)
      context.warn(
        `The input has no ISNs to keep, so Adabas will number the records of ${context.to} anew. If other files refer to them by ISN, extract them again with DECOMPRESS ISN.`,
      );
    if (layout.fdt.fields.some(({ field }) => field.options.has('LB'))) {
      context.warn(
        'The FDT has LB fields. For values above 16,381 bytes Adabas needs a LOB file: add lobfile=n to the .fdu file before loading.',
      );
    }
    const fdt = printFdt(layout.fdt, 'open-systems', [
      `A fields are in ${layout.platform.codepage.name}.`,
      ...(layout.counts === 2 ? ['MUPEX: counts have two bytes, so ADACMP needs MUPE_C_L=2.'] : []),
    ]);
    for (const omission of fdt.omissions) context.warn(`In the FDT beside ${context.to}, ${omission}`);

    const build = builder(given, layout, { strictCounts: true, general: context.general });
    const { header, writer } = frameWriterFor(chosen, layout);
    const frame = framer(writer, layout, isns);
    const [measure, total] = [new LoadCensus(layout), new LoadCensus(layout)];
    const [fdtAt, fduAt, shellAt, windowsAt] = ['.fdt', '.fdu', '.load.sh', '.load.cmd'].map((extension) =>
      beside(context, extension),
    );

    return {
      files: [
        { location: context.to },
        { location: fdtAt, head: Buffer.from(fdt.text) },
        { location: fduAt },
        { location: shellAt, executable: true },
        { location: windowsAt },
      ],
      content: wholeRecords(layout),
      holdsBack: writer.holdsBack,
      encode(batch) {
        const written = frame(build(batch));

        return { parts: [writer.take()], rows: [written.count], kept: written, facts: measure.factsOf(written) };
      },
      flush: () => ({ parts: [writer.take(true)], rows: [] }),
      gather: (facts: LoadFacts) => total.add(facts),
      finish() {
        const size = total.facts;
        for (const warning of total.warnings()) context.warn(warning);
        const steps: LoadSteps = {
          data: fileNameOf(context.to).replace(/\.gz$/i, ''),
          fdt: fileNameOf(fdtAt),
          fdu: fileNameOf(fduAt),
          dbid: chosen.dbid,
          file: chosen.file,
          compress: compressParameters(
            layout,
            header && chosen.framing === 'rdw' ? 'rdw_header' : STRUCTURES[chosen.framing],
            isns,
            size.longest,
          ),
          userIsn: isns,
          lowerCaseNames: [...layout.fdt.entries, ...layout.fdt.derived].some(
            ({ name }) => name !== name.toUpperCase(),
          ),
        };
        const texts = [
          fduParameters(chosen.name ?? fileName(context), size, isns),
          shellScript(steps),
          windowsScript(steps),
        ];
        return [undefined, undefined, ...texts.map((text) => Buffer.from(text))];
      },
    };
  },
});

function fileName({ to }: FormatContext): string {
  return (
    splitExtension(fileNameOf(to))[0]
      .toUpperCase()
      .replace(/[^A-Z0-9-]+/g, '_')
      .replace(/^[^A-Z]+/, '')
      .slice(0, 16) || 'MIGRATED'
  );
}

/** Records this long are sure to fit ADACMP's own buffer. */
const USUAL_RECORD = 32_760;

function compressParameters(layout: Layout, structure: string, isns: boolean, longest: number): string[] {
  const { byteOrder, floats, wide } = layout.platform;
  const architecture = [
    'ascii',
    byteOrder === 'big' ? 'high_order_byte_first' : 'low_order_byte_first',
    floats === 'ibm' ? 'ibm_370_floating' : 'ieee_floating',
  ];
  return [
    `record_structure=${structure}`,
    isns && 'userisn',
    layout.nullIndicators && 'null_value',
    layout.counts === 2 && 'mupe_c_l=2',
    (byteOrder === 'big' || floats === 'ibm') && `source_architecture=(${architecture.join(',')})`,
    wide.name !== 'utf-8' && `wcharset=${wide.name.replace(/[^\w-]/g, '')}`,
    // Without it, Adabas would stamp every record with the time of the load.
    layout.fdt.fields.some(({ field }) => field.system) && 'syfinput=user',
    longest > USUAL_RECORD && `max_decompressed_size=${longest + 4}`,
  ].filter((parameter) => parameter !== false);
}

/** Data Storage is sized for the decompressed bytes, which compression can only lessen. */
function fduParameters(name: string, size: LoadFacts, isns: boolean): string {
  const megabytes = (bytes: number) => `${Math.max(1, Math.ceil((bytes * GROWTH) / 2 ** 20))}m`;
  return [
    `; Estimated from ${size.records} records of ${size.bytes} bytes in all, with a quarter more for growth.`,
    `name=${name}`,
    `maxisn=${Math.min(Math.max(1000, Math.ceil((isns ? size.highestIsn : size.records) * GROWTH)), HIGHEST_ISN)}`,
    `dssize=${megabytes(size.bytes + size.records * 6)}`,
    `nisize=${megabytes(size.indexBytes)}`,
    `uisize=${megabytes(size.indexBytes / 20)}`,
    '',
  ].join('\n');
}
