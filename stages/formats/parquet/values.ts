// A column's type in Parquet, and its values in the encoding PLAIN.
import type { SchemaElement } from 'hyparquet-writer';
import type { ByteSink } from '../../../adabas/byte-sink.js';
import type { Field } from '../../../adabas/fdt.js';
import { tenTo } from '../../../adabas/values/decimal.js';
import { type Showing, shownReader } from '../shown.js';
import { columnType, type ColumnType } from '../typed.js';

export type PhysicalType = Omit<SchemaElement, 'name'>;

/** Appends a stored value, or answers false if it is null. It takes the length NULL too. */
export type ValueWriter = (bytes: Buffer, start: number, length: number, sink: ByteSink) => boolean;

/** From the text that an extract shows. */
type TextWriter = (text: string, sink: ByteSink) => void;

const LOCAL = { isAdjustedToUTC: false, unit: 'MICROS' } as const;
const DAY = 86_400_000;

export function valuesOf(field: Field, how: Showing): [PhysicalType, ValueWriter] {
  const [type, write] = typeOf(columnType(field));
  const shown = shownReader(field, how);
  const byText: ValueWriter = (bytes, start, length, sink) => {
    const text = shown(bytes, start, length);
    if (text !== null) write(text, sink);
    return text !== null;
  };
  return [type, byText];
}

function typeOf(type: ColumnType): [PhysicalType, TextWriter] {
  switch (type.kind) {
    case 'text':
      return [{ type: 'BYTE_ARRAY', converted_type: 'UTF8' }, (text, sink) => putBytes(Buffer.from(text), sink)];
    case 'hex':
      return [{ type: 'BYTE_ARRAY' }, (text, sink) => putBytes(Buffer.from(text, 'hex'), sink)];
    case 'float':
      return [{ type: 'DOUBLE' }, (text, sink) => (sink.at = sink.room(8).writeDoubleLE(Number(text), sink.at))];
    case 'logical':
      return [{ type: 'BOOLEAN' }, (text, sink) => sink.byte(Number(text === 'true'))];
    case 'integer':
      if (type.bits === 64) return [{ type: 'INT64' }, (text, sink) => putLong(BigInt(text), sink)];
      return [{ type: 'INT32' }, (text, sink) => putInteger(Number(text), false, sink)];
    case 'date':
      return [
        { type: 'INT32', converted_type: 'DATE' },
        (text, sink) => putInteger(Date.parse(text) / DAY, false, sink),
      ];
    case 'time':
      return [
        { type: 'INT64', logical_type: { type: 'TIME', ...LOCAL } },
        (text, sink) => putMoment(`1970-01-01T${text}`, sink),
      ];
    case 'timestamp':
      return [{ type: 'INT64', logical_type: { type: 'TIMESTAMP', ...LOCAL } }, putMoment];
    case 'decimal':
      return decimalType(type);
  }
}

/** A longer one is in two's complement, high-order byte first. */
function decimalType({ precision, scale }: { precision: number; scale: number }): [PhysicalType, TextWriter] {
  const unitsOf = (text: string) => BigInt(text.replace('.', ''));
  const logical = { converted_type: 'DECIMAL', precision, scale } as const;
  if (precision <= 18) return [{ type: 'INT64', ...logical }, (text, sink) => putLong(unitsOf(text), sink)];
  const size = Math.ceil((tenTo(precision).toString(2).length + 1) / 8);
  const write: TextWriter = (text, sink) =>
    sink.put(
      Buffer.from(
        BigInt.asUintN(size * 8, unitsOf(text))
          .toString(16)
          .padStart(size * 2, '0'),
        'hex',
      ),
    );
  return [{ type: 'FIXED_LEN_BYTE_ARRAY', type_length: size, ...logical }, write];
}

function putBytes(bytes: Buffer, sink: ByteSink): void {
  putInteger(bytes.length, false, sink);
  sink.put(bytes);
}

function putLong(value: bigint, sink: ByteSink): void {
  sink.at = sink.room(8).writeBigInt64LE(value, sink.at);
}

function putMoment(iso: string, sink: ByteSink): void {
  putLong(BigInt(Date.parse(`${iso.slice(0, 19)}Z`)) * 1000n + BigInt(iso.slice(20).padEnd(6, '0')), sink);
}

export function putInteger(value: number, long: boolean, sink: ByteSink): void {
  setWord(sink.room(8), sink.at, value);
  if (long) setWord(sink.bytes, sink.at + 4, Math.floor(value / 2 ** 32));
  sink.at += long ? 8 : 4;
}

function setWord(bytes: Buffer, at: number, word: number): void {
  bytes[at] = word;
  bytes[at + 1] = word >> 8;
  bytes[at + 2] = word >> 16;
  bytes[at + 3] = word >> 24;
}
