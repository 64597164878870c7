import { expect, test } from 'vitest';
import { isns, staff } from '../support/staff.js';

const selected = (strip, files) => staff({ stages: [{ strip }], files });
const keys = { field: 'NAME', from: 'k.csv' };

test.each([
  ['an accent apart from its letter', 'NAME\nMüller\n'.normalize('NFD')],
  ['a stray byte', Buffer.concat([Buffer.from('NAME\nMüller\n'), Buffer.of(0xff)])],
  ["Excel's line for the delimiter", 'sep=;\r\nN;NAME\r\n1;Müller\r\n'],
  ['blanks in its header and on a line', 'N,NAME \n  \n1,Müller\n'],
])('a key list may have %s', async (_, list) => {
  expect(isns((await selected({ keys }, { 'k.csv': list })).records)).toEqual([1]);
});

test('so may a constant', async () => {
  expect(isns((await selected({ where: "NAME = 'Müller'".normalize('NFD') })).records)).toEqual([1]);
});

test.each([
  [{ keys }, { 'k.csv': 'NAME\n Müller\n' }, 'k.csv:2: the key begins with a blank'],
  [{ keys: { ...keys, exclude: true } }, { 'k.csv': '' }, 'k.csv has no keys'],
  [{ deck: 'x.deck' }, { 'x.deck': '' }, 'x.deck has no cards'],
])('%j with %j does not pass in silence', async (strip, files, message) => {
  expect((await selected(strip, files)).err).toContain(message);
});
