// Values that are valid, and yet probably not what the FDT says. Each comes with the YAML that would read it rightly.
import { Fault, faultOf } from '../../adabas/fault.js';
import { type Field, fixedLength, LONGEST } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { showBytes } from '../../adabas/phrases.js';
import { type DateType, formatDate } from '../../adabas/values/dates.js';
import { UNLIKE_TEXT } from '../../adabas/values/leeway.js';

export interface Finding {
  readonly message: string;
  readonly count: number;
  /** The first record that has it. */
  readonly record: number;
  readonly fix: string;
}

function fieldFix({ name }: Field, keys: string): string {
  return `input: { fields: { ${name}: { ${keys} } } }`;
}

/** Sees each value that is not empty. */
export interface Watch<T> {
  see(value: T, record: number): void;
  findings(): Finding[];
}

const MOST_SAMPLES = 500;

export function binaryInText(field: Field, { platform }: Layout): Watch<Buffer> {
  const { chars } = platform.codepage;
  const odd = Uint8Array.from({ length: 256 }, (_, byte) =>
    Number(UNLIKE_TEXT.test(chars?.[byte] ?? (byte < 0x80 ? String.fromCharCode(byte) : ''))),
  );
  const samples: Buffer[] = [];
  let [count, first] = [0, 0];
  return {
    see(value, record) {
      let found = 0;
      for (let at = 0; at < value.length; at++) found |= odd[value[at]];
      if (!found) return;
      if (count++ === 0) first = record;
      if (samples.length < MOST_SAMPLES) samples.push(Buffer.from(value.subarray(0, LONGEST.A)));
    },
    findings() {
      if (count === 0) return [];
      const range = fixedLength(field) ? packedRange(samples, odd) : undefined;
      const common = { count, record: first };
      if (!range)
        return [
          {
            ...common,
            message: `Text with control characters, as binary numbers have: ${showBytes(samples[0], 0, samples[0].length, 12)}.`,
            fix: fieldFix(field, 'type: hex'),
          },
        ];
      const [from, to] = range;
      const parts = (
        [
          ['text', from],
          ['packed', to - from],
          ['text', field.length - to],
        ] as const
      ).filter(([, length]) => length > 0);
      const list = parts.map(
        ([format, length], at) => `{ name: ${field.name}_${at + 1}, format: ${format}, length: ${length} }`,
      );
      return [
        {
          ...common,
          message: `Bytes ${from + 1} to ${to} are packed decimal: ${showBytes(samples[0], from, to - from)}.`,
          fix: fieldFix(field, `parts: [${list.join(', ')}]`),
        },
      ];
    },
  };
}

/** The stretch that is one packed number in all samples, and holds all their control characters. */
function packedRange(samples: readonly Buffer[], odd: Uint8Array): [number, number] | undefined {
  const all = (at: number, holds: (byte: number) => boolean) =>
    samples.every((sample) => at < sample.length && holds(sample[at]));
  const digits = (at: number) => all(at, (byte) => byte >> 4 <= 9 && (byte & 15) <= 9);
  let from = Math.min(...samples.map((sample) => sample.findIndex((byte) => odd[byte] === 1)));
  const lastOdd = Math.max(...samples.map((sample) => sample.findLastIndex((byte) => odd[byte] === 1)));
  let sign = from;
  while (sign >= 0 && digits(sign)) sign++;
  // A blank and the small letters are pairs of digits too, so the number reaches back over zeros only.
  while (from > 0 && digits(from - 1) && samples.some((sample) => sample[from - 1] === 0)) from--;
  const signed = all(sign, (byte) => byte >> 4 <= 9 && (byte & 15) >= 0xc);
  return signed && sign >= lastOdd && sign - from < LONGEST.P ? [from, sign + 1] : undefined;
}

/** The stored numbers of the years 1900 to 2099. */
const DATE_RANGES: readonly [type: DateType, low: number, high: number][] = [
  ['natural-date', 693_960, 767_008],
  ['natural-time', 693_960 * 864_000, 767_009 * 864_000],
  ['date', 1900_01_01, 2099_12_31],
  ['datetime', 1900_01_01e6, 2100e10],
];
/** Some dates are placeholders, such as 9999-12-31. */
const MOSTLY = 0.9;

export function datesInNumbers(field: Field): Watch<number> {
  const counts = DATE_RANGES.map(() => ({ count: 0, record: 0, example: 0 }));
  let seen = 0;
  return {
    see(value, record) {
      seen++;
      const at = DATE_RANGES.findIndex(([, low, high]) => value >= low && value <= high);
      if (at < 0 || (at >= 2 && !isCalendarDay(at === 2 ? value : Math.floor(value / 1e6)))) return;
      if (counts[at].count++ === 0) Object.assign(counts[at], { record, example: value });
    },
    findings: () =>
      counts.flatMap(({ count, record, example }, at) => {
        const [type] = DATE_RANGES[at];
        let shown: string | null = null;
        if (count === 0 || count < seen * MOSTLY || faultOf(() => (shown = formatDate(type, BigInt(example)))))
          return [];
        return [
          {
            message: `The numbers look like a ${type}: ${example} is ${shown}.`,
            count,
            record,
            fix: fieldFix(field, `type: ${type}`),
          },
        ];
      }),
  };
}

function isCalendarDay(digits: number): boolean {
  const [month, day] = [Math.floor(digits / 100) % 100, digits % 100];
  return month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

export function blanksInBinary(field: Field, { platform }: Layout): Watch<Buffer> {
  const [blank] = platform.codepage.blank;
  let [count, first] = [0, 0];
  return {
    see(value, record) {
      if (value.length === field.length && value.length > 1 && value.every((byte) => byte === blank) && count++ === 0)
        first = record;
    },
    findings: () =>
      count === 0
        ? []
        : [
            {
              message: 'The number is all blanks, so a program probably left it unset.',
              count,
              record: first,
              fix: fieldFix(field, 'blanks: empty'),
            },
          ],
  };
}

/** For a value that rejects its record. */
export function fixFor({ code, advice }: Pick<Fault, 'code' | 'advice'>, field: Field, blank: boolean): string {
  if (blank) return fieldFix(field, 'blanks: empty');
  if (code === 'bad-date' || code === 'bad-logical') return fieldFix(field, 'type: plain');
  if (code === 'bad-text') return fieldFix(field, 'type: hex');
  return advice?.includes('truncate') ? 'stages: [{ decompress: { truncate: true } }]' : SET_ASIDE;
}

export const SET_ASIDE = 'rejects: { to: rejects.jsonl }';
