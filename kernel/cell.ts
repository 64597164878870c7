// Writes any one value, for the rows that columns.ts has left.
import { OpKind } from './contract';
import { writeDate, writeDateTime, writeNaturalDate, writeNaturalTime } from './dates';
import { readBinary } from './digits';
import { writeInteger, writePacked, writeZoned } from './numbers';
import { Calendar, Op } from './op';
import { bytes, frameOf, mainAlphabet, numberOf, room, Row, translated } from './rows';
import { trimmed, WIDEST_CHARACTER, writeSpecial, writeTranslated } from './text';
import { isEmpty } from './values';

/** The caller appends the value to the row by the general path, or notes that the record has a fault. */
declare function general(op: usize, row: usize, record: i32, start: i32, length: i32): void;

const QUOTE: u8 = 0x22;

export function writeCell(op: Op, row: Row): void {
  row.at = row.mark;
  if (op.kind === OpKind.Index) {
    const number = load<u32>(numberOf(changetype<usize>(row), op.level));
    row.at = number === 0 ? writeWord(op.absent, op.absentLength, row.at) : writeInteger(number, false, 0, row.at);
    return;
  }
  const pair = load<usize>(frameOf(changetype<usize>(row), op.level)) + op.slot;
  const start = load<i32>(pair);
  const length = load<i32>(pair, 4);
  let end: usize = 0;
  if (length < 0 || (op.emptyIsNull && isEmpty(op, bytes + start, length)))
    end = writeWord(op.absent, op.absentLength, row.at);
  else if (op.kind === OpKind.Text) end = inline.always(writeText(op, start, length, row));
  else if (op.kind !== OpKind.General) end = writeNumber(op, bytes + start, length, row.at);
  if (end !== 0) row.at = end;
  else general(changetype<usize>(op), changetype<usize>(row), row.record, start, length);
}

function writeWord(word: i32, length: i32, at: usize): usize {
  store<i32>(at, word);
  return at + length;
}

function writeText(op: Op, start: i32, stored: i32, row: Row): usize {
  const value = bytes + start;
  const length = op.blank < 0 ? stored : trimmed(value, stored, op.blank);
  op.padded |= i32(length < stored);
  if (length === 0) return writeWord(op.empty, op.emptyLength, row.at);
  const at = room(row, length * WIDEST_CHARACTER);
  return op.alphabet === mainAlphabet
    ? writeTranslated(op.alphabet, value, translated + start, length, op.quoted !== 0, at)
    : writeSpecial(op.alphabet, value, length, op.quoted !== 0, at);
}

function writeNumber(op: Op, value: usize, length: i32, at: usize): usize {
  const first = at + op.quoted;
  const scale = op.scale;
  let end: usize;
  if (op.kind === OpKind.Packed) end = writePacked(value, length, scale, first);
  else if (op.kind === OpKind.Zoned) end = writeZoned(value, length, scale, first);
  else {
    const unsigned = readBinary(value, length, op.little !== 0);
    const unused = u64(64 - op.signedLength * 8);
    const signed = op.signedLength ? i64(unsigned << unused) >> i64(unused) : 0;
    end = writeInteger(signed < 0 ? u64(-signed) : unsigned, signed < 0, scale, first);
  }
  if (op.calendar !== Calendar.None) {
    if (load<u8>(first) === 0x30) return writeWord(op.absent, op.absentLength, at);
    if ((end = rewriteAsDate(op.calendar, first, end)) === 0) return 0;
  }
  if (op.quoted) store<u8>(at, QUOTE);
  store<u8>(end, QUOTE);
  return end + op.quoted;
}

/** Whatever the field's format, its digits have just been written. */
function rewriteAsDate(calendar: Calendar, first: usize, end: usize): usize {
  if (load<u8>(first) === 0x2d || end - first > 14) return 0;
  let value: u64 = 0;
  for (let digit = first; digit < end; digit++) value = value * 10 + (load<u8>(digit) & 15);
  if (calendar === Calendar.NaturalDate) return writeNaturalDate(value, first);
  if (calendar === Calendar.NaturalTime) return writeNaturalTime(value, first);
  return calendar === Calendar.Date ? writeDate(value, first) : writeDateTime(value, first);
}
