import { z } from 'zod';
import { HIGHEST_ISN } from '../../adabas/fdt.js';
import { fieldsOption, inputOptions } from '../input-options.js';
import { expression, forFields, path, replacement } from '../options.js';
import { spillOptions } from '../sort/record-sorter.js';

const isnNumber = z.int().min(1).max(HIGHEST_ISN);
const unpaired = z.enum(['reject', 'keep', 'drop']).default('reject');

export const joinOptions = z.strictObject({
  input: inputOptions.describe("The second input, with the keys of a job's input."),
  by: z
    .union([expression, z.array(expression).min(1), z.record(z.string(), expression)])
    .default('ISN')
    .describe('What must be equal: ISN, a field that both have, a list of those, or `{ first: second }`.'),
  unmatched: unpaired.describe(
    "For a record of the first input without a partner. keep leaves the second's fields empty.",
  ),
  unused: unpaired.describe('The same for a record of the second input.'),
  duplicates: z
    .enum(['reject', 'first', 'last', 'all'])
    .default('reject')
    .describe('For a record with several partners. all gives a record for each.'),
  ...spillOptions,
});
export type JoinOptions = z.infer<typeof joinOptions>;

export const reorgOptions = z
  .strictObject({
    fdt: path.optional().describe('The new field definitions. Default: the present ones, less those in drop.'),
    ddm: path.optional().describe('A DDM for the new fields.'),
    fields: fieldsOption.describe(
      'Names, scales and types for the new fields, as in input.fields. Default: those of their sources.',
    ),
    let: z
      .record(z.string(), expression)
      .optional()
      .describe('For a new field, its value: a field, a constant or an expression.'),
    drop: z.array(z.string()).optional().describe('The fields and groups that are not carried over.'),
    mupex: z.boolean().optional().describe('Counts of two bytes, for up to 65,534 occurrences. Default: as it is.'),
    isn: z
      .union([
        z.literal(['keep', false]),
        z.strictObject({
          from: expression.optional().describe('The field or expression that gives it.'),
          start: isnNumber.optional().describe('The first ISN to generate. Default: 1.'),
          step: isnNumber.optional().describe('Default: 1.'),
        }),
      ])
      .optional()
      .describe('keep, false for none, or where new ISNs come from. Default: keep.'),
    join: joinOptions
      .optional()
      .describe('Adds the fields of a second input. The records come out in the order of the key.'),
    truncate: forFields('Cut text that is too long'),
    round: forFields('Round numbers that have too many decimals, half away from zero'),
    clamp: forFields('Give numbers that overflow the nearest value that fits'),
    drop_occurrences: forFields('Leave out occurrences that have no place'),
    empty_nulls: forFields('Give a null the empty value where the new field cannot be null'),
    replace: replacement,
  })
  .describe('Takes records to a new FDT, as ADAREORG does.');
export type ReorgOptions = z.infer<typeof reorgOptions>;
