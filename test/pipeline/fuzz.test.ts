// Damages each kind of file that adaflow reads. `npm run fuzz` does so for longer; PROPERTY_SEED chooses other damage.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { Folder, ROOT, SAMPLES } from '../support/folder.js';
import {
  blocked,
  compressed,
  decompressed,
  e4,
  fdtRecord,
  join,
  number,
  rdw,
  unloadRecord,
} from '../support/plain-encoder.js';
import { seeded } from '../support/random-files.js';
import { crowd, PEOPLE, STAFF, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';
import { tape, xmit } from '../support/wrappers.js';

const NOTABLE = [0, 1, 2, 0x7f, 0x80, 0xbf, 0xc0, 0xc1, 0xff, ...Buffer.from('\n\'"(),=-[]{}*&$9')];
const edit = fc.record({
  kind: fc.nat(5),
  at: fc.noBias(fc.nat(9999)),
  byte: fc.oneof(fc.nat(255), fc.constantFrom(...NOTABLE)),
  length: fc.integer({ min: 1, max: 40 }),
});

function damaged(bytes, edits) {
  return edits.reduce((own, { kind, at: place, byte, length }) => {
    const at = Math.floor((own.length * place) / 10_000);
    const [before, after] = [own.subarray(0, at), own.subarray(at)];
    return join([
      before,
      [
        [Buffer.of(byte), after.subarray(1)],
        [Buffer.of(byte), after],
        after.subarray(length),
        [after.subarray(0, length), after],
        [Buffer.alloc(length, byte), after],
        [],
      ][kind],
    ]);
  }, Buffer.from(bytes));
}

const example = (name) => readFileSync(`${ROOT}examples/orders/${name}`);
const people = [...PEOPLE, ...PEOPLE, ...PEOPLE];
const plain = people.map((person, at) => join([number(at + 1, 4), decompressed(STAFF, person, { indicators: true })]));
const unloaded = people.map((person, at) => unloadRecord(at + 1, compressed(STAFF, person)));
const JOB = { input: STAFF_INPUT, outputs: [{ to: 'x.jsonl' }], rejects: { to: 'r.jsonl' } };
const STAGES = [
  {
    route: {
      a: "AL in ('D', 'F') or not (AS[1] * 2 between 1 and 9.5) and AE(1-2) || 'x' like 'M%'",
      b: 'count(AQ) >= 0 and BIRTH is not null',
    },
  },
  { strip: { fields: ['ISN', 'AE(1-4)', { X: 'round(AS / 3, 2)' }, 'AZ'], occurrences: { AZ: 3 } } },
];
const base = { 'in.fdt': STAFF_FDT, 'in.dat': crowd(9), 'job.yaml': JOB };
const orders = {
  ...base,
  'in.fdt': example('orders.fdt'),
  'in.dat': example('ORDERS.uld'),
  'x.NSD': example('ORDERS.NSD'),
  'job.yaml': { ...JOB, input: { from: 'in.dat', fdt: 'in.fdt', ddm: 'x.NSD' } },
};
const data = (bytes) => ({ ...base, 'in.dat': bytes });

/** What an earlier job wrote, as the file to damage. */
const written =
  (job, name, then = JOB) =>
  async () => {
    const { folder, code, err } = await new Folder({ ...base, 'in.dat': crowd(9, job.rejects ? [1, 5] : []) }).run({
      input: STAFF_INPUT,
      ...job,
    });
    expect([0, 4], err).toContain(code);
    return {
      ...base,
      ...Object.fromEntries(
        folder
          .list()
          .filter((one) => one.startsWith('made'))
          .map((one) => [one, folder.bytes(one)]),
      ),
      'in.dat': folder.bytes(name),
      'job.yaml': then,
    };
  };

const CASES = [
  ['an unload', 'in.dat', base],
  ['a blocked unload', 'in.dat', data(blocked(unloaded, 4))],
  ['decompressed records', 'in.dat', data(join(plain.map((record) => rdw(record))))],
  [
    'records without lengths',
    'in.dat',
    { ...data(join(plain)), 'job.yaml': { ...JOB, input: { ...STAFF_INPUT, framing: 'none' } } },
  ],
  [
    'open-systems records',
    'in.dat',
    data(join(people.map((person) => e4(decompressed(STAFF, person, { indicators: true, open: true }))))),
  ],
  [
    'ADAH and ADAC segments',
    'in.dat',
    written(
      { outputs: [{ to: 'made', format: 'records', stages: ['decompress'], header: true, block_size: 80 }] },
      'made',
    ),
  ],
  [
    'spanned records',
    'in.dat',
    written({ outputs: [{ to: 'made', format: 'records', spanned: true, framing: 'bdw', block_size: 64 }] }, 'made'),
  ],
  ['a reject file', 'in.dat', written({ outputs: [{ to: 'x.csv' }], rejects: { to: 'made' } }, 'made')],
  ['gzip', 'in.dat', data(gzipSync(crowd(9)))],
  ['XMIT', 'in.dat', data(xmit({ name: 'A.B', records: plain }))],
  ['a tape', 'in.dat', data(tape([{ name: 'A', blocks: unloaded.map((record) => rdw(record)) }], { size: 50 }))],
  [
    'FDT text',
    'in.fdt',
    { ...base, 'in.fdt': `${STAFF_FDT}\nS1=AA(1,2),AE(1,3)\nPH=PHONETIC(AE)\nHY,4,A=HYPER(1,AA)` },
  ],
  ['cards', 'in.fdt', orders],
  ['a DDM', 'x.NSD', orders],
  ['a job and its expressions', 'job.yaml', { ...base, 'job.yaml': stringify({ ...JOB, stages: STAGES }) }],
  [
    'a deck',
    'x.deck',
    {
      ...base,
      'x.deck': "LET Z1=AE(1-2),AA\nOUT FIELD ## Z1 AZ\nOUT TEST A AH(3-4).NE.X'0716'\nINDEX 2 AZ\nLIMIT 5",
      'job.yaml': { ...JOB, stages: [{ strip: { deck: 'x.deck' } }] },
    },
  ],
  [
    'a code page table',
    'x.txt',
    {
      ...base,
      'x.txt': 'EBCDIC\n4A U+00C4 ; x\n63,A2',
      'job.yaml': { ...JOB, input: { ...STAFF_INPUT, codepage_table: 'x.txt' } },
    },
  ],
  [
    'a key list',
    'k.csv',
    {
      ...base,
      'k.csv': 'ISN,N\n1,"a"\n5,b\n',
      'job.yaml': { ...JOB, stages: [{ strip: { keys: { field: 'ISN', from: 'k.csv' } } }] },
    },
  ],
  [
    'a manifest',
    'made.json',
    written({ outputs: [{ to: 'made.csv' }], manifest: 'made.json' }, 'in.dat'),
    [['verify', '@made.json']],
  ],
  ...(SAMPLES
    ? [
        [
          'a backup',
          'in.dat',
          {
            'in.dat': readFileSync(`${SAMPLES}/backup/adabck-7.4.0-db23-file4.bck`),
            'job.yaml': { ...JOB, input: { from: 'in.dat' } },
          },
        ],
        ['a listing', 'in.fdt', { ...base, 'in.fdt': readFileSync(`${SAMPLES}/fdt/Data_Designer.adarep.txt`) }],
      ]
    : []),
];

test.each(CASES)(
  'damage to %s never ends in a fault of adaflow',
  async (_, name, files, given) => {
    const folder = new Folder(typeof files === 'function' ? await files() : files);
    const whole = folder.bytes(name);
    // A damaged job could name any file to write, so it is only checked.
    const commands =
      given ??
      (name === 'in.dat' ? ['run', 'inspect', 'profile'] : name === 'job.yaml' ? ['check'] : ['run']).map((command) => [
        command,
        '@job.yaml',
      ]);
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
        folder.write({ [name]: damaged(whole, edits) });
        for (const command of commands) {
          const { code, err } = await folder.command(...command);
          expect([0, 2, 4, 8, 20], err).toContain(code);
        }
        expect(process.memoryUsage().arrayBuffers).toBeLessThan(2 ** 30);
      }),
      seeded(25),
    );
  },
  3_600_000,
);

/** Where the lengths of a file's records, or of its blocks, lie. */
const lengthsIn = (parts, offsets) =>
  parts.flatMap((_, at) => offsets.map((offset) => join(parts.slice(0, at)).length + offset));
const blocks = [0, 3, 6].map((first) => rdw(unloaded.slice(first, first + 3)));

test.each([
  ['an unload', unloaded, [0, 1, 4, 5]],
  ['blocks', blocks, [0, 1, 4, 5]],
  ['decompressed records', plain.map((record) => rdw(record)), [0, 1]],
])(
  'no change to one byte of a length in %s gives other records with exit code 0',
  async (_, parts, offsets) => {
    const folder = new Folder(data(join(parts)));
    await folder.run();
    const right = folder.text('x.jsonl');
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...lengthsIn(parts, offsets)), fc.nat(255), async (at, byte) => {
        const { code } = await folder.write({ 'in.dat': join(parts).fill(byte, at, at + 1) }).run();
        if (code === 0) expect(folder.text('x.jsonl')).toBe(right);
        else expect([4, 8]).toContain(code);
      }),
      seeded(120),
    );
  },
  3_600_000,
);

test.each([
  ['takes in the first record', 0, (fdt) => fdt.length + unloaded[0].length],
  ["takes in that record's RDW", 0, (fdt) => fdt.length + 4],
  ['is followed by one that counts itself alone', 1, () => 4],
])("no record is lost if the FDT's RDW %s", async (_, position, lengthOf) => {
  const fdt = fdtRecord(STAFF);
  const bytes = join([fdt, unloaded]);
  bytes.writeUInt16BE(lengthOf(fdt), position * fdt.length);
  const { code, folder } = await new Folder(data(bytes)).run();
  expect([code, folder.text('r.jsonl')]).toEqual([4, expect.stringContaining(unloaded[0].toString('hex', 10))]);
});
