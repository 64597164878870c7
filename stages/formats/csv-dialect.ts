import { z } from 'zod';
import { type Codepage, findCodepage } from '../../adabas/codepages/codepage.js';
import { JobError, within } from '../../adabas/errors.js';
import { codepageName, replacement } from '../options.js';
import { emptyOption } from './shown.js';
import { sideFilesOption } from './side-files.js';
import { splitOption } from './split.js';
import { sqlOptions } from './sql/ddl.js';

export const csvOptions = z.strictObject({
  empty: emptyOption,
  side_files: sideFilesOption,
  header: z.boolean().optional().describe('Begin with the column names. Default: true.'),
  delimiter: z
    .string()
    .regex(/^[^"\r\n]+$/, 'A delimiter has no quote and no line end.')
    .optional()
    .describe('Default: a comma, or a tab for tsv.'),
  quoting: z
    .enum(['minimal', 'text', 'all', 'none'])
    .optional()
    .describe('Which cells are in quotes. With none, a value that needs them rejects its record. Default: minimal.'),
  line_end: z.enum(['lf', 'crlf']).optional().describe('Default: lf.'),
  null_marker: z
    .string()
    .regex(/^[^"\r\n]*$/, 'A null marker has no quote and no line end.')
    .optional()
    .describe('What stands for null, such as \\N. Text that equals it is quoted. Default: nothing.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark. Default: a point.'),
  encoding: codepageName.optional().describe('Default: utf-8.'),
  replace: replacement,
  split: splitOption,
  sql: z
    .strictObject(sqlOptions)
    .optional()
    .describe('Also write a script for psql that creates the tables and loads them.'),
  excel: z
    .boolean()
    .optional()
    .describe("Write a byte-order mark and CRLF, and put ' before text that a spreadsheet would run as a formula."),
});

export interface Dialect {
  readonly header: boolean;
  readonly delimiter: string;
  readonly quoting: 'minimal' | 'text' | 'all' | 'none';
  readonly lineEnd: string;
  readonly nullMarker: string;
  readonly decimal: string;
  readonly encoding: Codepage;
  readonly replace?: string;
  readonly excel: boolean;
}

export function dialectOf(options: z.infer<typeof csvOptions>, usualDelimiter: string): Dialect {
  const { excel = false, delimiter = usualDelimiter, null_marker: nullMarker = '' } = options;
  const encoding = within(['encoding'], () => findCodepage(options.encoding ?? 'utf-8'));
  const own = {
    delimiter: delimiter === '\\t' ? '\t' : delimiter,
    null_marker: nullMarker,
    replace: options.replace ?? '',
  };
  for (const [key, text] of Object.entries(own))
    if (!encoding.encode(text)) throw new JobError(`${encoding.name} has no "${text}".`, [key]);
  if (nullMarker.includes(own.delimiter))
    throw new JobError('The null marker cannot hold the delimiter.', ['null_marker']);
  return {
    header: options.header ?? true,
    delimiter: own.delimiter,
    quoting: options.quoting ?? 'minimal',
    lineEnd: (options.line_end ?? (excel ? 'crlf' : 'lf')) === 'lf' ? '\n' : '\r\n',
    nullMarker,
    decimal: options.decimal ?? '.',
    encoding,
    replace: options.replace,
    excel,
  };
}

/** Whether the tuned path writes this dialect. Its delimiter must be one that no number or date has. */
export function isCommon({ delimiter, quoting, nullMarker, decimal, encoding, excel }: Dialect): boolean {
  return (
    /^[,;|\t^~]$/.test(delimiter) &&
    quoting === 'minimal' &&
    nullMarker === '' &&
    decimal !== delimiter &&
    encoding.name === 'utf-8' &&
    !excel
  );
}
