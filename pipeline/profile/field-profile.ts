import { attributesOf } from '../../adabas/definitions/print-fdt.js';
import { Fault, faultOf } from '../../adabas/fault.js';
import { columnName, type Field, isText } from '../../adabas/fdt.js';
import { type Layout, textCodepage } from '../../adabas/layout.js';
import { showBytes } from '../../adabas/phrases.js';
import { checkedReader } from '../../adabas/records/anatomy.js';
import { NULL } from '../../adabas/records/value-index.js';
import { type Kind, kindOf } from '../../adabas/values/codec.js';
import { blankTrimmer, emptyTest } from '../../adabas/values/empty.js';
import { integerReader, type Reader, smallIntegerReader } from '../../adabas/values/integers.js';
import { type Bin, Histogram } from './histogram.js';
import { binaryInText, blanksInBinary, datesInNumbers, type Finding, fixFor, type Watch } from './suspects.js';

export interface FieldReport {
  readonly name: string;
  readonly short_name: string;
  readonly definition: string;
  /** All of them: the empty, the null and the invalid ones too. */
  readonly values: number;
  readonly empty: number;
  readonly nulls: number;
  readonly invalid: number;
  /** Of the values that are not empty. Text is ordered as on the source machine. */
  readonly min?: string;
  readonly max?: string;
  /** In bytes, without trailing blanks. Set for text. */
  readonly longest?: number;
  readonly histogram: { readonly by: 'length' | 'size' | 'year'; readonly bins: Bin[] };
  readonly problems: Finding[];
  readonly suspects: Finding[];
}

/** Dates repeat, and checking one is slow. */
const MOST_REMEMBERED = 50_000;

export class FieldProfile {
  private readonly counts = { values: 0, empty: 0, nulls: 0, invalid: 0 };
  private readonly histogram = new Histogram();
  private readonly problems = new Map<string, Finding>();
  private readonly extremes: { key: number | bigint | Buffer; value: Buffer }[] = [];
  private readonly years = new Map<number | bigint, number>();
  private readonly kind: Kind;
  private readonly read: Reader<string | null>;
  private readonly isEmpty: Reader<boolean>;
  private readonly trim: Reader<number>;
  private readonly number?: Reader<number | bigint>;
  private readonly byBytes?: Watch<Buffer>;
  private readonly byNumber?: Watch<number>;

  constructor(
    private readonly field: Field,
    private readonly layout: Layout,
  ) {
    this.kind = kindOf(field);
    this.read = checkedReader(field, layout);
    this.isEmpty = emptyTest(field, layout);
    this.trim = isText(field) ? blankTrimmer(field, layout) : (_bytes, _start, length) => length;
    if (this.kind === 'float') this.number = (...value) => Number(this.read(...value));
    else if (!isText(field)) this.number = smallIntegerReader(field, layout) ?? integerReader(field, layout);
    if (this.kind === 'text' && field.format === 'A' && !field.overlay) this.byBytes = binaryInText(field, layout);
    if (field.format === 'B' || field.format === 'F') this.byBytes = blanksInBinary(field, layout);
    if (this.kind === 'decimal' && field.scale === 0) this.byNumber = datesInNumbers(field);
  }

  /** `checked` is false in a record that the scanner rejected. */
  see(bytes: Buffer, start: number, length: number, record: number, checked: boolean): void {
    this.counts.values++;
    if (length === NULL) return void this.counts.nulls++;
    const value = bytes.subarray(start, start + this.trim(bytes, start, length));
    try {
      if (
        !checked ||
        this.kind === 'logical' ||
        (this.kind === 'text' && !textCodepage(this.field, this.layout.platform).chars)
      )
        this.read(bytes, start, length);
      if (this.isEmpty(bytes, start, length)) this.counts.empty++;
      else this.measure(value, record);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const [blank] = this.layout.platform.codepage.blank;
      this.invalid(error, record, !isText(this.field) && value.every((byte) => byte === blank));
    }
  }

  invalid(fault: Pick<Fault, 'code' | 'message' | 'advice'>, record: number, blank = false): void {
    const fix = fixFor(fault, this.field, blank);
    const known = this.problems.get(fault.code + fix) ?? { message: fault.message, count: 0, record, fix };
    this.problems.set(fault.code + fix, { ...known, count: known.count + 1 });
    this.counts.invalid++;
  }

  private measure(value: Buffer, record: number): void {
    const key = this.number?.(value, 0, value.length) ?? value;
    if (typeof key === 'object') this.histogram.add(value.length);
    else if (this.kind === 'date') this.histogram.add(this.yearOf(key, value));
    else
      this.histogram.add(
        Math.sign(Number(key)) * Math.max(Math.floor(Math.log10(Math.abs(Number(key)))) + 1 - this.field.scale + 1, 1),
      );
    this.byBytes?.see(value, record);
    this.byNumber?.see(Number(key), record);
    for (let at = 0; at < 2; at++) {
      const known = this.extremes.at(at)?.key;
      const order =
        known === undefined
          ? NaN
          : typeof key === 'object'
            ? key.compare(known as Buffer)
            : Number(key > (known as number)) - Number(key < (known as number));
      if (at === 0 ? order >= 0 : order <= 0) continue;
      const copy = Buffer.from(value);
      this.extremes[at] = { key: typeof key === 'object' ? copy : key, value: copy };
    }
  }

  /** A time without a date is in the year 0. */
  private yearOf(key: number | bigint, value: Buffer): number {
    const year = this.years.get(key) ?? Number(/^\d{4}/.exec(this.read(value, 0, value.length) ?? '') ?? 0);
    if (this.years.size < MOST_REMEMBERED) this.years.set(key, year);
    return year;
  }

  report(): FieldReport {
    const { field, histogram } = this;
    const [min, max] = this.extremes.map(({ value }) => {
      let text = showBytes(value);
      faultOf(() => (text = this.read(value, 0, value.length) ?? ''));
      return text.slice(0, 100);
    });
    const by = isText(field) ? 'length' : this.kind === 'date' ? 'year' : 'size';
    return {
      name: columnName(field),
      short_name: field.name,
      definition: attributesOf(field).join(','),
      ...this.counts,
      min,
      max,
      longest: isText(field) ? histogram.highest : undefined,
      histogram: {
        by,
        bins: histogram.bins(by === 'size' ? sizeLabel : undefined).filter(({ label }) => label !== ''),
      },
      problems: [...this.problems.values()],
      suspects: [...(this.byBytes?.findings() ?? []), ...(this.byNumber?.findings() ?? [])],
    };
  }
}

/** The key is one more than the digits before the point, with the number's sign. */
function sizeLabel(key: number): string {
  const power = Math.abs(key) - 1;
  const bound = power <= 3 ? String(10 ** power) : `1e${power}`;
  return key === 0 ? '' : key > 0 ? `<${bound}` : `>-${bound}`;
}
