// What an extract must show for the plain encoder's records, by the rules in docs/outputs.md.
import { itemsOf } from './plain-encoder.js';

const has = (field, option) => field.options.includes(option);

function digitsOf({ format, length }) {
  if (format === 'U') return length || 29;
  return format === 'P' ? (length || 15) * 2 - 1 : String(2n ** BigInt(length * 8 - (format === 'F' ? 1 : 0))).length;
}

/** The text, and whether JSON has it in quotes. */
function shown(field, value) {
  if (value === null) return [null, false];
  if (field.format === 'G') return [String(floatOf(value)), false];
  if (typeof value !== 'bigint') return [Buffer.isBuffer(value) ? value.toString('hex') : value, true];
  if (field.format === 'B' && field.length > 8) return [value.toString(16).padStart(field.length * 2, '0'), true];
  const digits = String(value < 0n ? -value : value).padStart(field.scale + 1, '0');
  const point = field.scale ? `${digits.slice(0, -field.scale)}.${digits.slice(-field.scale)}` : digits;
  return [(value < 0n ? '-' : '') + point, digitsOf(field) > 15];
}

/** For the short fractions that the generator makes, which any float holds and prints exactly. */
export function floatOf(bytes) {
  return (bytes[0] & 0x80 ? -1 : 1) * (bytes[1] / 256) * 16 ** ((bytes[0] & 0x7f) - 64);
}

export function jsonLine(list, record, isn) {
  const value = (field, one) => {
    const [text, quoted] = shown(field, one);
    return quoted ? JSON.stringify(text) : String(text);
  };
  const members = (items, values) =>
    itemsOf(items).map((item) => {
      const own = values[item.name];
      const element = (one) => (item.members ? `{${members(item.members, one)}}` : value(item, one));
      return `"${item.name}":${Array.isArray(own) ? `[${own.map(element)}]` : value(item, own)}`;
    });
  return `{${[...(isn ? [`"ISN":${isn}`] : []), ...members(list, record)]}}\n`;
}

/** By the infix of the file's name, its rows. Null is null, and the first row holds the names. */
export function tables(list, records, isns) {
  const result = {};
  const fill = (infix, items, keyNames, rows) => {
    const singles = items.filter((item) => !item.members && !has(item, 'MU'));
    result[infix] = [
      [...keyNames, ...singles.map(({ name }) => name)],
      ...rows.map(([keys, values]) => [...keys, ...singles.map((field) => shown(field, values[field.name])[0])]),
    ];
    for (const item of items.filter((one) => !singles.includes(one))) {
      const members = item.members
        ? itemsOf(item.members)
        : [{ ...item, options: item.options.filter((option) => option !== 'MU') }];
      const children = rows.flatMap(([keys, values]) =>
        values[item.name].map((one, i) => [[...keys, String(i + 1)], item.members ? one : { [item.name]: one }]),
      );
      fill(`${infix}.${item.name}`, members, [...keyNames, `${item.name}_INDEX`], children);
    }
  };
  const keyed = isns || itemsOf(list).some((item) => item.members || has(item, 'MU'));
  fill(
    '',
    itemsOf(list),
    keyed ? [isns ? 'ISN' : 'RECORD'] : [],
    records.map((record, i) => [keyed ? [String(isns?.[i] ?? i + 1)] : [], record]),
  );
  return result;
}
