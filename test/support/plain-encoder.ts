// Adabas's record formats, written the plain way from the vendor's rules. It shares no code with the product.
//
// A definition is { name, format, length, options, scale } or { name, members, periodic }. A record maps short names to
// a string (A, W), a BigInt (B, F, P, U), bytes (NV, G), null (NC), or an array of these or of occurrences.

const ROWS = {
  0x00: '\0',
  0x05: '\t',
  0x0d: '\r',
  0x25: '\n',
  0x40: ' ',
  0x43: 'ä',
  0x4b: '.<(+|&é',
  0x59: 'ß!$*);',
  0x60: '-/',
  0x63: 'Ä',
  0x6b: ',%_>?',
  0x7a: ':#@\'="',
  0x81: 'abcdefghi',
  0x91: 'jklmnopqr',
  0xa2: 'stuvwxyz',
  0xc1: 'ABCDEFGHI',
  0xcc: 'ö',
  0xd1: 'JKLMNOPQR',
  0xdc: 'ü',
  0xe0: '\\',
  0xe2: 'STUVWXYZ',
  0xec: 'Ö',
  0xf0: '0123456789',
  0xfc: 'Ü',
};
const CP037 = new Map(Object.entries(ROWS).flatMap(([first, row]) => [...row].map((char, i) => [char, +first + i])));
export const CHARACTERS = [...CP037.keys()];

export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');
export const ebcdic = (text) => Buffer.from([...text].map((char) => CP037.get(char)));
export const join = (parts) => Buffer.concat(parts.flat(Infinity));

export function number(value, size, little = false) {
  const bytes = hex(
    BigInt.asUintN(size * 8, BigInt(value))
      .toString(16)
      .padStart(size * 2, '0'),
  );
  return little ? bytes.reverse() : bytes;
}

export const field = (name, length, format, ...options) => ({ name, length, format, options });
const has = (field, option) => field.options.includes(option);
const size = (value) => String(value < 0n ? -value : value);
export const itemsOf = (list) =>
  list.flatMap((item) => (item.members && !item.periodic ? itemsOf(item.members) : [item]));

export function fdtLines(list, level = 1) {
  return list.flatMap((item) =>
    item.members
      ? [`${level},${item.name}${item.periodic ? ',PE' : ''}`, ...fdtLines(item.members, level + 1)]
      : [[level, item.name, item.length, item.format, ...item.options].join(',')],
  );
}

export function emptyOf(item) {
  if (item.members || has(item, 'MU')) return [];
  return emptyValue(item);
}

function emptyValue(field) {
  if (has(field, 'NV')) return Buffer.alloc(field.length, 0x40);
  return field.format === 'G' ? Buffer.alloc(field.length) : 'AW'.includes(field.format) ? '' : 0n;
}

export function isEmpty(field, value) {
  if (Buffer.isBuffer(value))
    return has(field, 'NB') ? value.length === 0 : value.every((byte) => byte === (field.format === 'G' ? 0 : 0x40));
  return value === '' || value === 0n;
}

/** A value at its standard length, as a mainframe has it or, with `open`, an x86 machine with Latin-1. */
function full(field, value, open) {
  const { format, length } = field;
  if (Buffer.isBuffer(value)) return value;
  if (format === 'A' || format === 'W') {
    const encode = (text) =>
      format === 'A'
        ? open
          ? Buffer.from(text, 'latin1')
          : ebcdic(text)
        : open
          ? Buffer.from(text)
          : Buffer.from(text, 'utf16le').swap16();
    const bytes = encode(value === '' && length === 0 && !has(field, 'NB') ? ' ' : value);
    return join([bytes, Buffer.alloc(Math.max(length - bytes.length, 0), encode(' '))]);
  }
  if (format === 'P') return packed(value, length, open ? 'c' : 'f');
  if (format === 'B' || format === 'F') return number(value, length || Math.ceil(value.toString(16).length / 2), open);
  const digits = [...size(value).padStart(length, '0')];
  const zone = (last) => (last && value < 0n ? (open ? '7' : 'd') : open ? '3' : 'f');
  return hex(digits.map((digit, i) => zone(i === digits.length - 1) + digit).join(''));
}

function packed(value, length, plus) {
  const digits = size(value) + (value < 0n ? 'd' : plus);
  return hex(digits.padStart(length * 2 || digits.length + (digits.length % 2), '0'));
}

/** `padEmpty` writes one empty occurrence for none where NU hides it again, as DECOMPRESS does. */
export function decompressed(list, record, { counts = 1, indicators = false, open = false, padEmpty = false } = {}) {
  const one = (field, value) => {
    const bytes = full(
      field,
      value ?? (has(field, 'NV') ? Buffer.alloc(field.length, open ? 0x20 : 0x40) : emptyValue(field)),
      open,
    );
    const prefix = has(field, 'LB') ? 4 : has(field, 'LA') ? 2 : field.length === 0 ? 1 : 0;
    return [
      indicators && has(field, 'NC') ? number(value === null ? -1 : 0, 2) : [],
      prefix ? number(bytes.length + prefix, prefix, open) : [],
      bytes,
    ];
  };
  const all = (items, values) =>
    itemsOf(items).map((item) => {
      let value = values[item.name];
      if (!Array.isArray(value)) return one(item, value);
      const members = item.members && itemsOf(item.members);
      if (padEmpty && value.length === 0 && (members ?? [item]).every((field) => has(field, 'NU'))) {
        value = [
          members ? Object.fromEntries(members.map((member) => [member.name, emptyOf(member)])) : emptyValue(item),
        ];
      }
      return [
        number(value.length, counts, open),
        value.map((element) => (members ? all(members, element) : one(item, element))),
      ];
    });
  return join(all(list, record));
}

/**
 * The options choose among the forms that the vendor leaves open: `emptyByte` stores an empty value as 01, `countEmpty`
 * lets a counter cover an empty MU, `longRuns` lets it run on across occurrences, and `keepTail` keeps trailing counters.
 */
export function compressed(
  list,
  record,
  { emptyByte = false, countEmpty = false, longRuns = false, keepTail = false } = {},
) {
  const [SKIP, BREAK] = ['skip', 'break'];
  const stored = (field, value) => {
    let bytes = field.format === 'U' ? packed(value, 0, 'f') : full(field, value, false);
    if (has(field, 'FI')) return bytes;
    if (emptyByte && isEmpty(field, value)) return hex('01');
    const text = bytes.toString('hex');
    if (field.format === 'G') bytes = hex(text.replace(/(?<=^(..)+)(00)+$/, ''));
    else if (field.format === 'W') bytes = has(field, 'NB') ? bytes : hex(text.replace(/(?<=^(....)+)(0020)+$/, ''));
    else if (field.format === 'A')
      while (!has(field, 'NB') && bytes.length > 1 && bytes.at(-1) === 0x40) bytes = bytes.subarray(0, -1);
    else bytes = hex(text.replace(/^(00)+(?=..)/, ''));
    return join([bytes.length < 127 ? number(bytes.length + 1, 1) : number(0x8000 + bytes.length + 2, 2), bytes]);
  };
  const count = (n) => (n < 192 ? number(n, 1) : join([hex('c002'), number(n, 2)]));
  const tokens = (items, values) =>
    itemsOf(items).flatMap((item) => {
      const value = values[item.name];
      if (item.members)
        return [
          count(value.length),
          ...value.flatMap((one) => [...tokens(item.members, one), ...(longRuns ? [] : [BREAK])]),
        ];
      if (has(item, 'MU'))
        return value.length === 0 && countEmpty
          ? [SKIP]
          : [count(value.length), ...value.map((one) => stored(item, one))];
      return value === null || (has(item, 'NU') && isEmpty(item, value)) ? [SKIP] : [stored(item, value)];
    });
  const all = tokens(list, record);
  while (!keepTail && (all.at(-1) === SKIP || all.at(-1) === BREAK)) all.pop();
  const parts = [];
  let run = 0;
  for (const token of [...all, BREAK]) {
    if (token === SKIP) run++;
    if (run === 63 || (run > 0 && token !== SKIP)) {
      parts.push(number(0xc0 + run, 1));
      run = 0;
    }
    if (Buffer.isBuffer(token)) parts.push(token);
  }
  return join(parts);
}

export function rdw(...parts) {
  const data = join(parts);
  return join([number(data.length + 4, 2), hex('0000'), data]);
}

export function e4(...parts) {
  const data = join(parts);
  return join([number(data.length, 4, true), data]);
}

/** A block has the same kind of word before it as a record. */
export function blocked(records, perBlock) {
  return join(
    Array.from({ length: Math.ceil(records.length / perBlock) }, (_, i) =>
      rdw(records.slice(i * perBlock, (i + 1) * perBlock)),
    ),
  );
}

export function unloadRecord(isn, fields, { layout = 'A', entries = hex('') } = {}) {
  const body = join([number(fields.length + ('AC'.includes(layout) ? 6 : 8), 2), number(isn, 4), fields, entries]);
  return rdw('CD'.includes(layout) ? number(body.length + 2, 2) : [], body);
}

/** The real layout of this record is unpublished. This one is made up: a title, and eight bytes for each name. */
export function fdtRecord(list) {
  return rdw(
    ebcdic('FDT 20260101'),
    fdtLines(list).map((line) => [hex('01'), ebcdic(line.split(',')[1]), hex('0008000000')]),
  );
}
