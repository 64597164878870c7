// Values as bytes of a fixed length that compare as the values do. Null comes first.
import type { ByteSink } from '../byte-sink.js';
import type { Codepage } from '../codepages/codepage.js';
import { JobError } from '../errors.js';
import { type Layout, textCodepage } from '../layout.js';
import { Span } from '../records/scope.js';
import { type Cursor, NULL } from '../records/value-index.js';
import { encodeText } from '../values/codec.js';
import { abs, type Decimal } from '../values/decimal.js';
import { type Getter, mapped, type Operand, type TextOperand } from './operand.js';

export interface KeyPart {
  readonly size: number;
  /** Answers false for null. */
  readonly write: (cursor: Cursor, sink: ByteSink) => boolean;
}

const LONGEST_KEY = 4096;
/** Enough for a float, and for a quotient. */
const UNKNOWN_DIGITS = 100;

/** `peer` is what the key must be comparable with: the other side of a join. Text is ordered by its bytes in `page`. */
export function keyPart(operand: Operand, peer: Operand, layout: Layout, page: Codepage): KeyPart {
  if (operand.axes.length > 0) throw new JobError(`${operand.label} repeats. Pick one occurrence, as in AI[1].`);
  if (
    operand.type !== peer.type ||
    (operand.type === 'date' && peer.type === 'date' && operand.dateType !== peer.dateType)
  )
    throw new JobError(`${operand.label} and ${peer.label} are of different kinds, so they never match.`);
  const most = Math.max(operand.most ?? Infinity, peer.most ?? Infinity);
  switch (operand.type) {
    case 'text':
      return textPart(operand, most * (page.chars ? 1 : 3), layout, page);
    case 'bytes':
      return bytesPart(operand, most);
    case 'number':
    case 'date': {
      const other = peer as typeof operand;
      if (operand.small && other.small && operand.scale === other.scale) return part(8, operand.small, writeSmall);
      const digits = Math.min(
        most + Math.max(operand.scale ?? Infinity, other.scale ?? Infinity),
        Math.max(UNKNOWN_DIGITS, most < Infinity ? most : 0),
      );
      return part(digits + 2, operand.get, (value, sink) => writeDecimal(value, digits, sink));
    }
    default:
      return part(1, operand.get, (holds, sink) => sink.byte(Number(holds)));
  }
}

function part<T>(size: number, get: Getter<T>, write: (value: T, sink: ByteSink) => void): KeyPart {
  if (size > LONGEST_KEY)
    throw new JobError('The value can be too long for a key. Take its first bytes, as in AA(1-100).');
  return {
    size: size + 1,
    write(cursor, sink) {
      const value = get(cursor);
      sink.byte(Number(value !== null));
      if (value === null) sink.fill(0, size);
      else write(value, sink);
      return value !== null;
    },
  };
}

function textPart({ ref, get }: TextOperand, size: number, layout: Layout, page: Codepage): KeyPart {
  const span = new Span();
  const find: Getter<Span> =
    ref && page.chars && textCodepage(ref.field, layout.platform) === page
      ? (cursor) => (ref.find(cursor).length === NULL ? null : ref.find(cursor))
      : mapped(get, (text) => {
          const bytes = encodeText(page, text, 'Choose another collation.');
          return span.set(bytes, 0, bytes.length);
        });
  return part(size, find, ({ bytes, start, length }, sink) => {
    sink.put(bytes, start, length);
    const out = sink.room(size - length);
    for (let at = length; at < size; at++) out[sink.at++] = page.blank[at % page.blank.length];
  });
}

/** Its length follows it, so that 00 and 00 00 differ. */
function bytesPart({ get, size: fixed }: Operand & { type: 'bytes' }, most: number): KeyPart {
  const size = most < Infinity ? most : (fixed ?? most);
  return part(size + 2, get, (bytes, sink) => {
    sink.put(bytes);
    sink.fill(0, size - bytes.length);
    sink.unsigned(bytes.length, 2, false);
  });
}

function writeSmall(value: number, sink: ByteSink): void {
  const high = Math.floor(value / 2 ** 32);
  sink.unsigned(high + 2 ** 31, 4, false);
  sink.unsigned(value - high * 2 ** 32, 4, false);
}

/** The sign and the place of the point in two bytes, then the digits. For a negative number all are inverted. */
function writeDecimal({ units, scale }: Decimal, size: number, sink: ByteSink): void {
  const digits = String(abs(units));
  const start = sink.at;
  sink.unsigned(units === 0n ? 0x8000 : 0xc000 + digits.length - scale, 2, false);
  sink.text(digits.padEnd(size, '0').slice(0, size));
  if (units < 0n) invert(sink, start);
}

/** Reverses the order of what was written from `start` on. */
export function invert({ bytes, at: end }: ByteSink, start: number): void {
  for (let at = start; at < end; at++) bytes[at] ^= 0xff;
}
