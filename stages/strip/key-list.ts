// Selection by a list of keys, which may be a column of an earlier extract.
import { z } from 'zod';
import { JobError, messageOf, within, withinAsync } from '../../adabas/errors.js';
import { NOUNS } from '../../adabas/expressions/compare.js';
import { anyOccurrence, compileValue } from '../../adabas/expressions/compile.js';
import { type Getter, mapped, type Operand } from '../../adabas/expressions/operand.js';
import { splitExtension } from '../../adabas/file-names.js';
import { showNumber, suggest } from '../../adabas/phrases.js';
import type { Scope } from '../../adabas/records/scope.js';
import type { Cursor } from '../../adabas/records/value-index.js';
import { asStored, kindOf, quoted, withoutTrailingBlanks } from '../../adabas/values/codec.js';
import { parseDate } from '../../adabas/values/dates.js';
import { type Decimal, formatDecimal, parseDecimal } from '../../adabas/values/decimal.js';
import { expression, path } from '../options.js';
import type { PlanContext } from '../stage.js';

export const keysOption = z
  .strictObject({
    field: expression.describe('What must be among the keys: a field, ISN or an expression.'),
    from: path.describe('A CSV, TSV or JSON Lines extract, or any other file with a key a line. It may be in gzip.'),
    column: z
      .string()
      .optional()
      .describe("The extract's column. Default: its only one, or the one named as `field` is."),
    delimiter: z.string().min(1).optional().describe('Of a CSV file. Default: the one in its first line.'),
    exclude: z.boolean().optional().describe('Take the records that have none of the keys.'),
  })
  .optional()
  .describe('Take the records that have one of these keys.');
type KeysOption = NonNullable<z.infer<typeof keysOption>>;

/** What a JavaScript Set and a string can hold. */
const [MOST_KEYS, LONGEST_FILE] = [16_000_000, 480 * 2 ** 20];

export async function keyTest(
  options: KeysOption,
  scope: Scope,
  context: PlanContext,
): Promise<(cursor: Cursor) => boolean> {
  const operand = within(['field'], () => compileValue(options.field, scope));
  const { ofValue, ofText } = canonical(operand);
  const keys = new Set<string>();
  let indented = 0;
  const add = (text: string, line: number) => {
    if (text.trim() === '') return;
    indented ||= operand.type === 'text' && text[0] === ' ' ? line : 0;
    const key = ofText(asStored(text, scope.layout.origin.codepage));
    if (key === undefined)
      throw new JobError(
        `${options.from}:${line}: ${quoted(text)} is not ${NOUNS[operand.type]}, as ${operand.label} is.`,
      );
    if (keys.add(key).size > MOST_KEYS)
      throw new JobError(
        `${options.from} has more than ${showNumber(MOST_KEYS)} keys, which is the limit. Use reorg's join.`,
      );
  };
  await withinAsync(['from'], async () => {
    const text = await context.readText(options.from, { longest: LONGEST_FILE });
    const extension = splitExtension(options.from)[1].toLowerCase().replace(/\.gz$/, '');
    if (extension === '.csv' || extension === '.tsv') await fromCsv(text, options, add);
    else if (extension === '.jsonl' || extension === '.ndjson') fromJsonLines(text, options, add);
    else text.split('\n').forEach((line, at) => add(line, at + 1));
  });
  if (keys.size === 0) context.warn(`${options.from} has no keys.`);
  if (indented)
    context.warn(`${options.from}:${indented}: the key begins with a blank, so it matches only a value that does too.`);
  const holds = anyOccurrence(
    operand.axes,
    mapped(ofValue, (key) => keys.has(key)),
  );
  return (cursor) => (holds(cursor) === true) !== (options.exclude ?? false);
}

/** One spelling for each value, so that 007 is 7 and 1.50 is 1.5. */
function canonical(operand: Operand): { ofValue: Getter<string>; ofText: (text: string) => string | undefined } {
  const plain = (value: Decimal) =>
    value.scale > 0 ? formatDecimal(value).replace(/\.?0+$/, '') : formatDecimal(value);
  switch (operand.type) {
    case 'text':
      return { ofValue: mapped(operand.get, withoutTrailingBlanks), ofText: withoutTrailingBlanks };
    case 'bytes':
      return {
        ofValue: mapped(operand.get, (bytes) => bytes.toString('hex')),
        ofText: (text) => /^([0-9a-f]{2})+$/.exec(text.trim().toLowerCase())?.[0],
      };
    case 'date':
      return {
        ofValue: mapped(operand.get, plain),
        ofText: (text) => parseDate(operand.dateType, text.trim())?.toString(),
      };
    case 'number': {
      const inHex = operand.ref && kindOf(operand.ref.field) === 'hex';
      const ofText = (text: string) => {
        const value = inHex
          ? /^[0-9a-f]+$/i.test(text) && { units: BigInt(`0x${text}`), scale: 0 }
          : parseDecimal(text);
        return value ? plain(value) : undefined;
      };
      return { ofValue: mapped(operand.get, plain), ofText: (text) => ofText(text.trim()) };
    }
    default:
      throw new JobError(`${operand.label} cannot be a key.`, ['field']);
  }
}

function chosenColumn(names: readonly string[], { from, column, field }: KeysOption): string {
  const wanted = column ?? (names.length === 1 ? names[0] : field);
  const found =
    names.find((name) => name === wanted) ?? names.find((name) => name.trim().toUpperCase() === wanted.toUpperCase());
  if (found !== undefined) return found;
  throw new JobError(`${from} has no column ${wanted}. Set column to the one with the keys. ${suggest(wanted, names)}`);
}

async function fromCsv(text: string, options: KeysOption, add: (key: string, line: number) => void): Promise<void> {
  const { CsvError, parse } = await import('csv-parse/sync');
  // Excel may name the delimiter on a line of its own.
  text = text.replace(/^sep=.$/m, '').replace(/^[ \t]+$/gm, '');
  const first = /.+/.exec(text)?.[0].replace(/"[^"]*"/g, '') ?? '';
  const { delimiter = /[,;\t|]/.exec(first)?.[0] ?? ',' } = options;
  let position: number | undefined;
  const onRecord = (cells: string[], { lines }: { lines: number }) => {
    if (position !== undefined) add(cells[position], lines);
    else if (cells.length === 1 && options.column === undefined && /^[\d\s]+$/.test(cells[0]))
      throw new JobError(
        `${options.from} begins with ${cells[0]} and not with a column's name. If it has no header, name it .txt.`,
      );
    else position = cells.indexOf(chosenColumn(cells, options));
    return null;
  };
  try {
    parse(text, { delimiter, skip_empty_lines: true, on_record: onRecord });
  } catch (error) {
    throw error instanceof CsvError ? new JobError(`${options.from}: ${error.message}`) : error;
  }
}

function fromJsonLines(text: string, options: KeysOption, add: (key: string, line: number) => void): void {
  text.split('\n').forEach((line, at) => {
    if (line.trim() === '') return;
    const refuse = (why: string) => new JobError(`${options.from}:${at + 1}: ${why}`);
    let record: Record<string, unknown>;
    try {
      record = { ...(JSON.parse(line) as object) };
    } catch (error) {
      throw refuse(messageOf(error));
    }
    for (const value of [record[chosenColumn(Object.keys(record), options)] ?? []].flat() as unknown[]) {
      if (typeof value === 'string' || (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER))
        add(String(value), at + 1);
      else if (value !== null) throw refuse('The key must be text, or a number of at most 15 digits.');
    }
  });
}
