import { z } from 'zod';
import { MOST_OCCURRENCES } from '../../adabas/fdt.js';
import { REPEATS } from '../../adabas/layout.js';
import { expression, forFields, path, wholeNumber } from '../options.js';
import { keysOption } from './key-list.js';

export const stripOptions = z
  .strictObject({
    fields: z
      .array(z.union([z.string().min(1), z.record(z.string(), expression)]))
      .min(1)
      .optional()
      .describe(
        'The columns, in order: a field, a group, ISN, `AE(1-4)`, `AS[2]`, or `{ NEW_NAME: any of these }`. Default: all.',
      ),
    let: z.record(z.string(), expression).optional().describe('Further columns, each with its expression.'),
    where: expression.optional().describe('Take the records for which this holds.'),
    keys: keysOption,
    limit: wholeNumber.optional().describe('Write no more than so many records.'),
    repeat: z
      .enum(REPEATS)
      .optional()
      .describe('How MU and PE are shown. Default: tables in CSV and SQL, nested in JSON Lines and Parquet.'),
    occurrences: z
      .record(z.string(), z.int().min(1).max(MOST_OCCURRENCES[2]))
      .optional()
      .describe('The most occurrences to take of an MU or PE. More reject the record.'),
    drop_occurrences: forFields('Leave out the occurrences beyond that number instead'),
    occurrence_where: z
      .record(z.string(), expression)
      .optional()
      .describe('For an MU or PE, take the occurrences for which this holds (NTEST).'),
    types: z
      .record(z.string(), z.enum(['P', 'U']))
      .optional()
      .describe('By field, the format for a number in a flat file (TYPE).'),
    deck: path.optional().describe('ADASTRIP cards that stand for fields, let, where, occurrences, types and limit.'),
    dd: z.string().optional().describe('The DD name whose cards to take, if the deck has several.'),
    rule: z
      .string()
      .optional()
      .describe("How the deck's tests combine: their labels with and, or, not. Default: all must hold."),
  })
  .describe('Chooses records, fields and occurrences for an extract, as ADASTRIP does.');

export type StripOptions = z.infer<typeof stripOptions>;
