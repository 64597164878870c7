// Writes examples/orders/ORDERS.uld with the tests' plain encoder. The orders are made up.
import { writeFileSync } from 'node:fs';
import { compressed, fdtRecord, field, join, unloadRecord } from '../test/support/plain-encoder.js';

const ORDERS = [
  field('AA', 8, 'A'),
  field('AB', 4, 'P', 'NU'),
  { name: 'AC', members: [field('AD', 20, 'A', 'NU'), field('AE', 2, 'A', 'FI')] },
  field('AF', 1, 'B', 'NU'),
  field('AG', 5, 'P', 'NC'),
  field('AH', 12, 'A', 'MU', 'NU'),
  {
    name: 'AI',
    periodic: true,
    members: [
      field('AJ', 24, 'A', 'NU'),
      field('AK', 4, 'U', 'NU'),
      field('AL', 5, 'P', 'NU'),
      field('AM', 3, 'P', 'MU', 'NU'),
    ],
  },
];

// prettier-ignore
const rows = [
  [1, '1998-03-02', 'München', 'DE', 1n, 1250n, ['express'], [['Schlüssel, 13 mm', 40n, 495n, [500n]], ['Öl', 2n, 1999n, []]]],
  [2, '2003-11-17', 'Orléans', 'FR', 1n, 0n, [], [['Clé 1/2"', 5n, 1275n, []]]],
  [4, '2019-06-28', 'Gießen', 'DE', 0n, null, ['fragile', 'express'], [['Glasröhre', 120n, 88n, [1000n, 250n]]]],
  [5, '2023-12-29', 'Zürich', 'CH', 0n, 4800n, ['customs'], [['Präzisionswaage', 1n, 1234500n, []], ['Gutschrift', 1n, -15000n, []]]],
  [9, '2024-02-29', 'Malmö', 'SE', 0n, null, [], []],
  [10, '2025-08-01', 'Köln', 'DE', 1n, 690n, [], [['Säge', 3n, 2450n, [300n]]]],
];

const records = rows.map(([isn, date, AD, AE, AF, AG, AH, items]) => {
  const [AA, AB] = [`A-${1000 + isn}`, BigInt(Date.parse(date) / 86_400_000 + 719_527)];
  const AI = items.map(([AJ, AK, AL, AM]) => ({ AJ, AK, AL, AM }));
  return unloadRecord(isn, compressed(ORDERS, { AA, AB, AD, AE, AF, AG, AH, AI }));
});
writeFileSync('examples/orders/ORDERS.uld', join([fdtRecord(ORDERS), records]));
