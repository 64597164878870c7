// Dates and times that Adabas and Natural keep in numbers, to and from ISO 8601. No time zone is applied.
import { Fault } from '../fault.js';
import type { ValueType } from '../fdt.js';

export type DateType = Exclude<ValueType, 'logical' | 'hex' | 'plain'>;

/** Natural's day number of 1970-01-01. Its day 0 is 0000-01-02. */
export const NATURAL_EPOCH = 719_527;
const SECOND = 1_000_000n;
const DAY = 86_400n * SECOND;
const [FIRST_DAY, LAST_DAY] = [-719_162n, 2_932_896n]; // 0001-01-01 and 9999-12-31, counted from 1970

interface Shape {
  readonly date: boolean;
  readonly time: boolean;
  /** Digits of a second's fraction. */
  readonly fraction: number;
  /** For a count since an epoch: microseconds a unit, and the count at 1970-01-01. Without it, the digits are YYYYMMDD.... */
  readonly count?: { readonly unit: bigint; readonly epoch: bigint };
}

const natural = (unit: bigint) => ({ unit, epoch: (BigInt(NATURAL_EPOCH) * DAY) / unit });

export const DATE_SHAPES: Record<DateType, Shape> = {
  date: { date: true, time: false, fraction: 0 },
  time: { date: false, time: true, fraction: 0 },
  datetime: { date: true, time: true, fraction: 0 },
  timestamp: { date: true, time: true, fraction: 6 },
  'natural-date': { date: true, time: false, fraction: 0, count: natural(DAY) },
  'natural-time': { date: true, time: true, fraction: 1, count: natural(SECOND / 10n) },
  unixtime: { date: true, time: true, fraction: 0, count: { unit: SECOND, epoch: 0n } },
  xtimestamp: { date: true, time: true, fraction: 6, count: { unit: 1n, epoch: 0n } },
  // Counted from 1900, once the 12 bits below the microsecond are dropped.
  'store-clock': { date: true, time: true, fraction: 6, count: { unit: 1n, epoch: 25_567n * DAY } },
};

export function isDateType(type: ValueType): type is DateType {
  return type in DATE_SHAPES;
}

/** Zero is no date. */
export function formatDate(type: DateType, value: bigint): string | null {
  if (value === 0n) return null;
  const iso = DATE_SHAPES[type].count ? fromCount(type, value) : fromDigits(DATE_SHAPES[type], value);
  if (iso) return iso;
  throw new Fault(
    'bad-date',
    `${value} is not a valid ${type}.`,
    'To extract the stored number, give the field type: plain in input.fields.',
  );
}

function fromCount(type: DateType, value: bigint): string | undefined {
  const shape = DATE_SHAPES[type];
  const { unit = 1n, epoch = 0n } = shape.count ?? {};
  const micros = ((type === 'store-clock' ? value >> 12n : value) - epoch) * unit;
  // A Natural time that was never given a date lies on day 0.
  if (type === 'natural-time' && value > 0n && value * unit < DAY)
    return isoOf({ ...shape, date: false }, value * unit);
  return micros >= FIRST_DAY * DAY && micros < (LAST_DAY + 1n) * DAY ? isoOf(shape, micros) : undefined;
}

function fromDigits(shape: Shape, value: bigint): string | undefined {
  const width = (shape.date ? 8 : 0) + (shape.time ? 6 : 0) + shape.fraction;
  const digits = String(value).padStart(width, '0');
  if (value < 0n || digits.length > width) return undefined;
  const micros = microsOf(`${shape.date ? '' : '19700101'}${digits}`.padEnd(20, '0'));
  return micros === undefined ? undefined : isoOf(shape, micros);
}

/** From the 20 digits of a timestamp; undefined if there is no such moment. */
function microsOf(digits: string): bigint | undefined {
  const iso = digits.slice(0, 14).replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6');
  const millis = Date.parse(`${iso}Z`);
  if (Number.isNaN(millis) || iso.startsWith('0000') || !new Date(millis).toISOString().startsWith(iso))
    return undefined;
  return BigInt(millis) * 1000n + BigInt(digits.slice(14));
}

function isoOf(shape: Shape, micros: bigint): string {
  const fraction = ((micros % SECOND) + SECOND) % SECOND;
  const whole = new Date(Number((micros - fraction) / 1000n)).toISOString();
  const text = whole.slice(shape.date ? 0 : 11, shape.time ? 19 : 10);
  return shape.fraction ? `${text}.${String(fraction).padStart(6, '0').slice(0, shape.fraction)}` : text;
}

const ISO = /^(?:(\d{4})-(\d\d)-(\d\d)(?:[T ](?=\d)|$))?(?:(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)?)?$/;

/** The stored number for an ISO date or time; undefined if the text is none, or says more than the type can hold. */
export function parseDate(type: DateType, text: string): bigint | undefined {
  const shape = DATE_SHAPES[type];
  const [all, year = '', month = '', day = '', hour = '00', minute = '00', second = '00', fraction = ''] =
    ISO.exec(text) ?? [];
  const bareTime = type === 'natural-time' && !year;
  if (!all || (shape.date !== Boolean(year) && !bareTime)) return undefined;
  const digits = `${year + month + day || '19700101'}${hour}${minute}${second}${fraction.padEnd(6, '0')}`;
  const kept = shape.time ? 14 + shape.fraction : 8;
  const micros = microsOf(digits);
  if (micros === undefined || /[1-9]/.test(digits.slice(kept))) return undefined;
  if (!shape.count) return BigInt(digits.slice(shape.date ? 0 : 8, kept));
  const count = micros / shape.count.unit + (bareTime ? 0n : shape.count.epoch);
  return type === 'store-clock' ? count << 12n : count;
}
