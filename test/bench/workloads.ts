// The benchmark's inputs. A pool of seeded random records is repeated, with new ISNs, until the file has its size.
import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import {
  compressed,
  emptyOf,
  fdtLines,
  fdtRecord,
  field,
  itemsOf,
  join,
  unloadRecord,
} from '../support/plain-encoder.js';

const group = (name, ...members) => ({ name, members });
const periodic = (name, ...members) => ({ name, members, periodic: true });
const LETTERS = 'ABCDFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const SECONDS = `${LETTERS}E0123456789`;
const many = (count, make) =>
  Array.from({ length: count }, (_, i) =>
    make(LETTERS[Math.floor(i / SECONDS.length)] + SECONDS[i % SECONDS.length], i),
  );

/** The layout of the vendor's demonstration file. */
// prettier-ignore
const EMPLOYEES = [
  field('AA', 8, 'A', 'DE', 'UQ'),
  group('AB', field('AC', 20, 'A', 'NU'), field('AE', 20, 'A', 'DE'), field('AD', 20, 'A', 'NU')),
  field('AF', 1, 'A', 'FI'), field('AG', 1, 'A', 'FI'), field('AH', 4, 'P', 'DE', 'NC'),
  group('A1', field('AI', 20, 'A', 'MU', 'NU'), field('AJ', 20, 'A', 'DE', 'NU'), field('AK', 10, 'A', 'NU'), field('AL', 3, 'A', 'NU')),
  group('A2', field('AN', 6, 'A', 'NU'), field('AM', 15, 'A', 'NU')),
  field('AO', 6, 'A', 'DE'), field('AP', 25, 'A', 'DE', 'NU'),
  periodic('AQ', field('AR', 3, 'A', 'NU'), field('AS', 5, 'P', 'NU'), field('AT', 5, 'P', 'MU', 'NU')),
  group('A3', field('AU', 2, 'U'), field('AV', 2, 'U', 'NU')),
  periodic('AW', field('AX', 8, 'U', 'NU'), field('AY', 8, 'U', 'NU')),
  field('AZ', 3, 'A', 'DE', 'MU', 'NU'),
];

export const WORKLOADS = {
  employees: { list: EMPLOYEES, pool: 20_000 },
  numeric: { list: many(170, (name, i) => field(name, [5, 8, 4][i % 3], 'PUB'[i % 3], 'NU')), pool: 2000 },
  short: {
    list: [
      field('AA', 8, 'A'),
      field('AB', 40, 'A', 'NU'),
      field('AC', 40, 'A', 'NU'),
      field('AD', 30, 'A', 'NU'),
      field('AE', 6, 'P'),
    ],
    pool: 20_000,
  },
  occurrences: {
    list: [field('AA', 8, 'A'), periodic('AB', field('AC', 12, 'A', 'NU'), field('AD', 5, 'P'))],
    pool: 50,
    occurrences: 2000,
  },
  wide: { list: many(3000, (name, i) => field(name, i % 2 ? 5 : 10, i % 2 ? 'P' : 'A', 'NU')), pool: 100 },
};

const TEXT = `${'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789   '.repeat(3)}äöü,`;

function recordMaker(occurrences) {
  let state = 1;
  const below = (bound) => Math.floor(((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647) * bound);
  const value = ({ format, length }) => {
    if (format === 'A')
      return (
        Array.from({ length: 1 + below(length) }, () => TEXT[below(TEXT.length)])
          .join('')
          .trimEnd() || 'x'
      );
    return BigInt(1 + below(10 ** (1 + below(format === 'U' ? length : length * 2 - 1)) - 1));
  };
  const make = (list) =>
    Object.fromEntries(
      itemsOf(list).map((item) => {
        const times = (one) => Array.from({ length: occurrences ?? below(4) }, one);
        if (item.members) return [item.name, times(() => make(item.members))];
        if (item.options.includes('MU')) return [item.name, times(() => value(item))];
        return [item.name, below(10) < 3 && item.name !== 'AA' ? emptyOf(item) : value(item)];
      }),
    );
  return make;
}

/** Writes `stem`.uld and `stem`.fdt. With `shuffled`, the ISNs are in no order. */
export function generate({ list, pool, occurrences }, stem, size, shuffled = false) {
  const make = recordMaker(occurrences);
  const records = Array.from({ length: pool }, () => unloadRecord(1, compressed(list, make(list))));
  const block = join(records);
  writeFileSync(`${stem}.fdt`, fdtLines(list).join('\n'));
  const file = openSync(`${stem}.uld`, 'w');
  let [written, count] = [writeSync(file, fdtRecord(list)), 0];
  while (written < size) {
    let at = 0;
    for (const { length } of records) {
      if (written + at >= size) break;
      // An odd multiplier gives each count another ISN.
      block.writeUInt32BE(shuffled ? Math.imul(++count, 2_654_435_761) >>> 0 : ++count, at + 6);
      at += length;
    }
    written += writeSync(file, block, 0, at);
  }
  closeSync(file);
  return { bytes: written, records: count };
}
