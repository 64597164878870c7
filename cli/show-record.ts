// One record, as values and as bytes.
import { findCodepage } from '../adabas/codepages/codepage.js';
import { columnName, describe, isText } from '../adabas/fdt.js';
import { showFault } from '../adabas/input/explain.js';
import type { Layout } from '../adabas/layout.js';
import { showBytes, showCount, showNumber } from '../adabas/phrases.js';
import type { Mark } from '../adabas/records/anatomy.js';
import { quoted } from '../adabas/values/codec.js';
import type { RawRecord } from '../pipeline/examine.js';
import { table } from './terminal.js';

const [MOST_VALUES, BYTES_SHOWN] = [40, 16];

function nameOf({ field, indexes }: Mark, name = columnName(field)): string {
  return name + indexes.map((index) => `[${index}]`).join('');
}

function valueOf({ field, value, fault }: Mark): string {
  if (fault) return `<- ${fault.message}`;
  return value !== null && (isText(field) || value.length > 60) ? quoted(value) : String(value);
}

function titleOf({ number, isn, offset }: RawRecord): string {
  return `Record ${showNumber(number)} (${isn ? `ISN ${isn}, ` : ''}byte ${showNumber(offset)})`;
}

export function showValues(record: RawRecord): string {
  const { marks, fault } = record;
  const values = marks.slice(0, MOST_VALUES).map((mark) => `${nameOf(mark)}=${mark.fault ? '?' : valueOf(mark)}`);
  const lines = [''];
  for (const value of [...values, ...(marks.length > MOST_VALUES || fault ? ['...'] : [])]) {
    if (lines[lines.length - 1].length + value.length > 110) lines.push('');
    lines[lines.length - 1] += `  ${value}`;
  }
  return `${titleOf(record)}\n${lines.join('\n')}\n`;
}

/** What stands before a value is its length, a count, a null indicator, or a counter of empty fields. */
export function showAnatomy(record: RawRecord, { form }: Layout, most: number): string {
  const { bytes, marks, fault, start, end } = record;
  const hex = (from: number, to: number) => showBytes(bytes, from, to - from, BYTES_SHOWN);
  const rows: (string | number)[][] = [['at', 'before', 'bytes', 'field', 'value']];
  if (start > 0) rows.push([0, '', hex(0, start), form === 'decompressed' ? '(ISN)' : '(length, ISN)', record.isn]);
  let at = start;
  for (const mark of marks.slice(0, most)) {
    const stored = mark.start >= at && mark.start > 0 ? mark.start : at;
    rows.push([
      at,
      hex(at, stored),
      hex(stored, (at = stored + mark.length)),
      nameOf(mark, describe(mark.field)),
      valueOf(mark),
    ]);
  }
  if (!fault && at < end) rows.push([at, hex(at, end), '', marks.length > most ? '(more with --record)' : '', '']);
  if (!fault && end < bytes.length) rows.push([end, '', hex(end, bytes.length), '(descriptor entries)', '']);
  const text = table(
    rows.map((row) => row.map((cell, column) => (column === 4 ? String(cell) : cell))),
    '  ',
  );
  const rest = fault ? `It goes wrong here: ${showFault(fault)}\n${showDump(bytes.subarray(at, at + 256), at)}` : '';
  return `${titleOf(record)}, ${showCount(bytes.length, 'byte')}:\n${text}${rest}`;
}

/** With the bytes as EBCDIC and as ASCII beside them. */
export function showDump(bytes: Buffer, first = 0): string {
  const { chars = '' } = findCodepage(37);
  const text = (row: Buffer, charOf: (byte: number) => string) =>
    Array.from(row, charOf)
      .join('')
      .replace(/[^ -~]/g, '.');
  const rows = Array.from({ length: Math.ceil(bytes.length / BYTES_SHOWN) }, (_, line) => {
    const row = bytes.subarray(line * BYTES_SHOWN, (line + 1) * BYTES_SHOWN);
    return [
      first + line * BYTES_SHOWN,
      showBytes(row),
      text(row, (byte) => chars[byte]),
      text(row, (byte) => String.fromCharCode(byte)),
    ];
  });
  return table(rows, '  ');
}
