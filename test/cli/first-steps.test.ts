import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { Folder, SAMPLES } from '../support/folder.js';
import { ebcdic, hex, join, number, rdw } from '../support/plain-encoder.js';
import { crowd, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';
import { tape } from '../support/wrappers.js';

const site = (data = crowd(9)) => new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': data });

describe('inspect', () => {
  test('without an FDT, says what the file is and shows its letters', async () => {
    const { code, out } = await site(gzipSync(crowd(9))).command('inspect', '@in.dat');
    expect(code).toBe(0);
    for (const pattern of [
      /Wrapped in +gzip/,
      /rdw: 10 records .* up to the last byte/,
      /Looks like +an unload/,
      /Müller.*37 \(US\)/,
      /M}ller.*273/,
    ])
      expect(out).toMatch(pattern);
  });

  test('with one, gives its evidence, the first records and the bytes of each field', async () => {
    const { out } = await site().command('inspect', '@in.dat', '--fdt', '@in.fdt');
    for (const pattern of [
      /fill 9 of them exactly/,
      /AA="1002" +AC="" +AE="O'Neil" +AH=null/,
      /05 +07 16 94 2F +AH +716942/,
      /02 04 +C5 E4 D9 +AR\[1\] +"EUR"/,
    ])
      expect(out).toMatch(pattern);
  });

  test("a run's error names the command that marks the bad bytes", async () => {
    const { err, folder } = await site(crowd(30_000, [20_000])).run({ input: STAFF_INPUT, outputs: [{ to: 'x.csv' }] });
    expect(err).toContain('Try: adaflow inspect job.yaml --record 20001');
    expect((await folder.command('inspect', '@job.yaml', '--record', '20001')).out).toMatch(
      /07 AA 94 2F +BIRTH \(AH\) +<- .* is not packed decimal/,
    );
  });

  test('shows how far a wrong FDT gets', async () => {
    const { code, out } = await site()
      .write({ 'in.fdt': '1,AA,4,A\n1,AB,2,P\n1,AC,9,A' })
      .command('inspect', '@in.dat', '--fdt', '@in.fdt', '--record', '1');
    expect([code, out]).toEqual([8, expect.stringMatching(/Closest +an unload[^]*AA +"1001"[^]*It goes wrong here/)]);
  });

  test("lists a tape's data sets", async () => {
    const blocks = [rdw(rdw(ebcdic('AB')))];
    const { out } = await site(
      tape([
        { name: 'ONE', blocks },
        { name: 'TWO', blocks },
      ]),
    ).command('inspect', '@in.dat');
    expect(out).toContain('AWS tape, with the data sets 1 (ONE), 2 (TWO)');
  });

  test.skipIf(!SAMPLES)("lists a backup's files", async () => {
    expect((await site().command('inspect', `${SAMPLES}/backup/adabck-7.4.0-db23-file4.bck`)).out).toMatch(
      /4 +DATA_DESIGNER[^]*RN="NEW_EMPLOYEES"/,
    );
  });
});

test('init writes a job that runs, whatever the names, and replaces none', async () => {
  const name = "a: #1 [x] ${y} 'z'.uld";
  const folder = site().write({ [name]: crowd(9) });
  const init = () => folder.command('init', `@${name}`, '--fdt', '@in.fdt', '--to', '@jobs/first.yaml');
  expect((await init()).code).toBe(0);
  expect(folder.text('jobs/first.yaml')).toMatch(/framing: rdw[^]*# +Jörg Müller/);
  const { code, out } = await folder.command('run', '@jobs/first.yaml', '--summary', '-');
  expect([code, JSON.parse(out).outputs[0].written]).toEqual([0, 9]);
  expect(await init()).toMatchObject({ code: 2, err: expect.stringContaining('is there already') });
});

describe('profile', () => {
  const FDT = '1,AA,5,A\n1,AB,4,P\n1,AC,2,B\n1,AD,2,U\n1,AE,12,A,MU,NU';
  const text = (value) => ebcdic(value.padEnd(12));
  const DATA = join([
    rdw(hex('C1C2 12345C  0730484F  4040  F1D2 02'), text('<script>'), text('b')),
    rdw(hex('C3C4 00017D  0719527F  0007  4040 00')),
    rdw(hex('4040404040   0000000F  0000  F0F5 01'), text('"&')),
    rdw(hex('4040404040   0719528F  0100  F0F0 00')),
    rdw(hex('C1')),
  ]);
  const input = {
    from: 'in.dat',
    fdt: 'in.fdt',
    codepage: 37,
    kind: 'decompressed',
    framing: 'rdw',
    isn: false,
    counts: 1,
  };
  const profiled = async (...flags) => {
    const folder = new Folder({ 'in.fdt': FDT, 'in.dat': DATA, 'job.yaml': { input, outputs: [{ to: 'x.jsonl' }] } });
    const result = await folder.command('profile', '@job.yaml', '--json', '@p.json', ...flags);
    return { ...result, folder, report: JSON.parse(folder.text('p.json')) };
  };

  test('counts, ranges and occurrences', async () => {
    const { report, out } = await profiled();
    expect(report).toMatchObject({
      version: 1,
      records: 5,
      unreadable: { count: 1, record: 5 },
      occurrences: [{ name: 'AE', most: 2, bins: [{ count: 2 }, { count: 1 }, { count: 1 }] }],
    });
    expect(report.fields.slice(1)).toMatchObject([
      { values: 4, empty: 1, min: '719527', max: '730484' },
      { min: '7', max: '16448' },
      { empty: 1, invalid: 1, min: '-12', max: '5' },
      { values: 3, longest: 8, min: '<script>', max: 'b' },
    ]);
    expect(out).toMatch(/AB +4,P +4 +25%/);
    expect((await profiled('--limit', '2')).report.records).toBe(2);
  });

  test('the YAML that it proposes gives the right values', async () => {
    const { report, folder } = await profiled();
    const fixes = report.fields
      .flatMap(({ problems, suspects }) => [...problems, ...suspects])
      .map(({ fix }) => parse(fix).input.fields);
    const { summary } = await folder.run({
      input: { ...input, fields: Object.assign({}, ...fixes) },
      outputs: [{ to: 'x.jsonl' }, { to: 'x.dat', format: 'records' }],
      ...parse(report.unreadable.fix),
    });
    expect(folder.json('x.jsonl').slice(0, 2)).toEqual([
      { AA_1: 'AB', AA_2: 12345, AB: '2000-01-01', AC: 0, AD: -12, AE: ['<script>', 'b'] },
      { AA_1: 'CD', AA_2: -17, AB: '1970-01-01', AC: 7, AD: 0, AE: [] },
    ]);
    expect(folder.hex('x.dat')).toContain('07 19 52 7F 00 07 F0 F0 00');
    expect(summary.notes.filter(({ code }) => code === 'replaced').map(({ field, count }) => [field, count])).toEqual([
      ['AC', 1],
      ['AD', 1],
    ]);
  });

  test('the page needs nothing else, and values stay text in it', async () => {
    const page = (await profiled('--html', '@p.html')).folder.text('p.html');
    expect(page).toContain('<dd>&#60;script&#62;</dd>');
    expect(page).not.toMatch(/<script|src=|href=|url\(/);
  });

  test('it does not write over the input', async () => {
    const { folder } = await profiled();
    expect([(await folder.command('profile', '@job.yaml', '--html', '@in.dat')).code, folder.bytes('in.dat')]).toEqual([
      2,
      DATA,
    ]);
  });

  test('ADAM: a full block of neighbours overflows once their keys are cut alike', async () => {
    const records = Array.from({ length: 1024 }, (_, at) => rdw(number(1024 + at, 4), ebcdic('x'.repeat(93))));
    const folder = new Folder({
      'in.fdt': '1,AA,93,A',
      'in.dat': join(records),
      'job.yaml': { input: { ...input, isn: true }, outputs: [{ to: 'x.csv' }] },
    });
    const flags = ['--json', '-', '--adam', 'ISN', '--max-isn', '20000', '--data-size', '2,100', '--bits', '0,10'];
    const { adam } = JSON.parse((await folder.command('profile', '@job.yaml', ...flags)).out);
    // 45 records of 100 bytes fit 90% of 5,064, and each of the other 979 costs two more I/Os. A cylinder has 150 blocks.
    expect(adam).toMatchObject({
      estimate: true,
      rows: [
        { read: { ios: 1, usage: 6.7 }, at_max_isn: { ios: null, usage: 131.6 } },
        { read: { ios: 2.912 } },
        { at_max_isn: { ios: 1, usage: 2.6 } },
        {},
      ],
    });
    expect((await folder.command('profile', '@job.yaml', '--adam', 'AA')).err).toContain('cannot be an ADAM key');
  });
});

test('plugins names the parts and their versions', async () => {
  const folder = new Folder({
    'own.mjs': "export default { name: 'mine', plan() {} }",
    'job.yaml': { input: STAFF_INPUT, plugins: ['own.mjs'], outputs: [{ to: 'x.csv' }] },
  });
  expect((await folder.command('plugins', '@job.yaml')).out).toMatch(
    /adaflow +\d[^]*reorg[^]*own.mjs: mine[^]*client-s3 3\.\d+[^]*ICU \d+[^]* 1141 /,
  );
});
