// A small made-up file with one of each kind of field, for the tests of stages and outputs.
import { convert } from './folder.js';
import { compressed, fdtLines, fdtRecord, field, join, unloadRecord } from './plain-encoder.js';

export const STAFF = [
  field('AA', 4, 'A', 'DE', 'UQ'),
  { name: 'AB', members: [field('AC', 10, 'A', 'NU'), field('AE', 10, 'A', 'DE')] },
  field('AH', 4, 'P', 'NC'),
  field('AL', 3, 'A', 'NU'),
  field('AZ', 3, 'A', 'MU', 'NU'),
  {
    name: 'AQ',
    periodic: true,
    members: [field('AR', 3, 'A', 'NU'), field('AS', 5, 'P', 'NU'), field('AT', 3, 'P', 'MU', 'NU')],
  },
];

export const FIELDS = {
  AC: { name: 'FIRST-NAME' },
  AE: { name: 'NAME' },
  AH: { name: 'BIRTH', type: 'natural-date' },
  AS: { name: 'SALARY', scale: 2 },
};

const income = (AR, AS, ...AT) => ({ AR, AS, AT });
// prettier-ignore
export const PEOPLE = [
  { AA: '1001', AC: 'Jörg', AE: 'Müller', AH: 716_942n, AL: 'D', AZ: ['GER', 'ENG'], AQ: [income('EUR', 95_050n, 5n, 7n), income('DEM', 120_000n)] },
  { AA: '1002', AC: '', AE: "O'Neil", AH: null, AL: 'UK', AZ: [], AQ: [] },
  { AA: 'a003', AC: 'Zoé', AE: 'a, "b"', AH: 730_484n, AL: 'F', AZ: ['FRE'], AQ: [income('EUR', -1n)] },
];

export const STAFF_FDT = fdtLines(STAFF).join('\n');
export const unloadOf = (list, records, isnOf = (at) => at + 1) =>
  join([fdtRecord(list), records.map((record, at) => unloadRecord(isnOf(at), compressed(list, record)))]);
export const STAFF_DATA = unloadOf(STAFF, PEOPLE);
export const STAFF_INPUT = { from: 'in.dat', fdt: 'in.fdt', codepage: 37, fields: FIELDS };

/** The people have the ISNs 1 to 3. */
export const staff = (job = {}) => convert(STAFF_FDT, STAFF_DATA, { ...job, input: { ...STAFF_INPUT, ...job.input } });
export const isns = (records) => records.map(({ ISN }) => ISN);

/** `count` people, each with a key of their own. Those at the positions in `bad` have a broken packed number. */
export function crowd(count, bad = []) {
  const kinds = PEOPLE.map((person) => unloadRecord(1, compressed(STAFF, person)));
  const records = Array.from({ length: count }, (_, at) => {
    const record = Buffer.from(kinds[bad.includes(at) ? 0 : at % 3]);
    record.writeUInt32BE(at + 1, 6);
    if (bad.includes(at)) record[record.indexOf(Buffer.of(0x16, 0x94), 10)] = 0xaa;
    return record;
  });
  return Buffer.concat([fdtRecord(STAFF), ...records]);
}
