// The obvious way to do the main job, for comparison: an array for each record, iconv-lite and csv-stringify.
import { createWriteStream, mkdirSync, readFileSync } from 'node:fs';
import { finished } from 'node:stream/promises';
import { stringify } from 'csv-stringify/sync';
import iconv from 'iconv-lite';
import { findCodepage } from '../../adabas/codepages/codepage.js';
import { itemsOf } from '../support/plain-encoder.js';

function decode(list, bytes) {
  let [at, skip] = [0, 0];
  const absent = (item) => {
    if (skip === 0 && bytes[at] > 0xc0 && !item.options?.includes('FI')) skip = bytes[at++] - 0xc0;
    return at >= bytes.length || (skip > 0 && skip-- > 0);
  };
  const value = ({ format, length, options }) => {
    const stored = options.includes('FI')
      ? bytes.subarray(at, (at += length))
      : bytes.subarray(at + 1, (at += bytes[at]));
    if (format === 'A') return iconv.decode(stored, 'IBM-037').trimEnd();
    const digits = stored.toString('hex');
    return `${digits.endsWith('d') ? '-' : ''}${BigInt(digits.slice(0, -1))}`;
  };
  const fields = (items) =>
    itemsOf(items).map((item) => {
      if (item.members || item.options.includes('MU'))
        return Array.from({ length: absent(item) ? 0 : bytes[at++] }, () =>
          item.members ? fields(item.members) : value(item),
        );
      return !absent(item) ? value(item) : item.options.includes('NC') ? null : item.format === 'A' ? '' : '0';
    });
  return fields(list);
}

/** Writes `folder`/x.csv and its child tables, without headers. */
export async function plainWay(list, input, folder) {
  findCodepage(37);
  mkdirSync(folder);
  const tables = new Map();
  const write = (name, row) => {
    if (!tables.has(name)) tables.set(name, { rows: [], file: createWriteStream(`${folder}/${name}.csv`) });
    const { rows, file } = tables.get(name);
    if (rows.push(row) === 1000) file.write(stringify(rows.splice(0)));
  };
  const emit = (name, items, values, key) => {
    write(name, [...key, ...values.filter((value) => !Array.isArray(value))]);
    itemsOf(items).forEach((item, position) => {
      if (!Array.isArray(values[position])) return;
      // Adabas keeps no lone occurrence that is empty.
      if (
        values[position].length === 1 &&
        item.members &&
        values[position][0].every((one) => one === '0' || one.length === 0)
      )
        return;
      for (const [index, one] of values[position].entries()) {
        if (item.members) emit(`${name}.${item.name}`, item.members, one, [...key, index + 1]);
        else write(`${name}.${item.name}`, [...key, index + 1, one]);
      }
    });
  };
  const bytes = readFileSync(input);
  for (let at = bytes.readUInt16BE(0); at < bytes.length; at += bytes.readUInt16BE(at))
    emit('x', list, decode(list, bytes.subarray(at + 10, at + bytes.readUInt16BE(at))), [bytes.readUInt32BE(at + 6)]);
  for (const { rows, file } of tables.values()) await finished(file.end(stringify(rows)));
}
