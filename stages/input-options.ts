// The keys that describe an input: the job's own, and the second one of a join.
import { z } from 'zod';
import { PART_FORMATS } from '../adabas/definitions/annotate.js';
import { VALUE_TYPES } from '../adabas/fdt.js';
import { LONGEST_RECORD } from '../adabas/framing/cut.js';
import { FRAMINGS } from '../adabas/framing/framings.js';
import { UNLOAD_LAYOUTS, type UnloadLayout } from '../adabas/input/reading.js';
import { platformOptions } from './convert.js';
import { headerOffsetsOption } from './formats/record-file.js';
import { codepageName, path, wholeNumber } from './options.js';

const name = z
  .string()
  .regex(/^\P{Cc}+$/u, 'A name has at least one character, and no line end or other control character.');

const meaning = {
  type: z
    .enum(VALUE_TYPES)
    .optional()
    .describe('What the value means. plain cancels the type that the DDM or DT= gives.'),
  scale: z.int().min(0).max(29).optional().describe('Digits after the decimal point.'),
};

const partOptions = z.strictObject({
  name: name.describe("The part's column."),
  format: z
    .enum(Object.keys(PART_FORMATS) as (keyof typeof PART_FORMATS)[])
    .describe('In words, or as the Adabas letter.'),
  length: z.int().min(1).optional().describe('In bytes. Without it, the last part takes the rest.'),
  ...meaning,
});
const parts = z.array(partOptions).min(1);

const fieldOptions = z.strictObject({
  name: name.optional().describe('The long name.'),
  ...meaning,
  blanks: z.literal('empty').optional().describe('Read a number that is all blanks as empty, and count it.'),
  parts: parts.optional().describe('Redefines an A field as these parts, from the left.'),
  parts_by: z.string().optional().describe('The field whose value chooses among cases.'),
  cases: z.record(z.string(), parts).optional().describe('The parts for each value of parts_by.'),
  otherwise: parts.optional().describe('The parts for any other value. Without it, such a record is rejected.'),
});

export const fieldsOption = z.record(z.string(), fieldOptions).optional();

/** `auto` is the same as leaving the key out. */
function detected<const T extends readonly (string | number | boolean)[]>(values: T, description: string) {
  return z
    .literal(['auto', ...values])
    .optional()
    .describe(`${description} Default: auto.`);
}

const vistaOptions = z.strictObject({
  max_partitions: z
    .int()
    .min(1)
    .max(65_535)
    .default(255)
    .describe("The file's maximum number of partitions, which says how many bits of an ISN are the partition's id."),
  ids: z
    .array(z.int().min(1).max(65_535))
    .min(1)
    .optional()
    .describe('The partition id of each input. Default: 1, 2, and so on.'),
  extreme: z.boolean().optional().describe('Leave the ISNs as they are, and add the column PARTITION.'),
});

export const inputOptions = z.strictObject({
  from: z
    .union([path, z.array(path).min(1)])
    .describe('A path, a glob, a list of them, or - for standard input. Several files are read as one.'),
  each: z
    .boolean()
    .optional()
    .describe('Run the job for each of those files. `${input}` is its name, without folder and extension.'),
  fdt: path.optional().describe('The field definitions. A backup carries its own.'),
  ddm: path.optional().describe('A Natural DDM, for long names, decimals, and date and logical types.'),
  fields: fieldsOption.describe('By field, what the FDT cannot say. It wins over the DDM.'),
  codepage: codepageName
    .optional()
    .describe('Of A fields. Default: 37, or utf-8 for a backup and the open-systems framings.'),
  codepage_table: path
    .optional()
    .describe('A file of bytes whose characters differ from the code page, one a line: `4A U+00C4`.'),
  ...platformOptions,
  kind: detected(['compressed', 'decompressed', 'backup'], 'What wrote the file.'),
  framing: detected(FRAMINGS, 'What marks the end of a record.'),
  isn: detected([true, false], 'Whether decompressed records begin with an ISN.'),
  counts: detected([1, 2], 'Bytes of an MU or PE count; 2 is MUPEX.'),
  null_indicators: detected([true, false], 'Whether two bytes before each decompressed NC value say if it is null.'),
  file: z
    .union([wholeNumber, z.literal('each')])
    .optional()
    .describe(
      'Which file of a backup, if it has several. each runs the job for each, with `${file}` and `${file_name}`.',
    ),
  dataset: z
    .union([z.int().min(1), z.string().min(1)])
    .optional()
    .describe('Which data set of a tape image or an XMIT file, by number or name, if it has several.'),
  unwrap: z.boolean().optional().describe('Recognise and open gzip, XMIT and AWS tape images. Default: true.'),
  vista: vistaOptions.optional().describe('Read the files as the partitions of one Adabas Vista file.'),
  owners: z
    .array(z.string().min(1).max(8))
    .min(1)
    .optional()
    .describe('For a multiclient file, the owner id of each input. It becomes the column OWNER.'),
  unload_layout: detected(Object.keys(UNLOAD_LAYOUTS) as UnloadLayout[], "The header of an unload's records."),
  fdt_records: wholeNumber
    .max(199)
    .optional()
    .describe('How many records precede the data in each input. Default: those that are recognised.'),
  record_length: z
    .int()
    .min(1)
    .max(LONGEST_RECORD)
    .optional()
    .describe(
      'For framing: fixed. Blanks or zeros may follow the last field. Default: what the FDT gives. With lines, shorter ones are filled with blanks.',
    ),
  header: detected([true, false], 'Whether records are in segments with ADAH and ADAC headers (HEADER=YES).'),
  header_offsets: headerOffsetsOption,
  max_record_length: z
    .int()
    .min(1)
    .max(LONGEST_RECORD)
    .optional()
    .describe('With header, longer records are rejected (MAXLOGRECLEN).'),
});

export type InputOptions = z.infer<typeof inputOptions>;
