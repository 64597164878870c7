import { gunzipSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { loadJob } from '../../config/job.js';
import { planJob } from '../../pipeline/plan.js';
import { Run } from '../../pipeline/run.js';
import { convert, Folder, REJECTS } from '../support/folder.js';
import { hex, join, rdw } from '../support/plain-encoder.js';
import { isns, staff, STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const stripped = (strip, output = {}, job = {}) =>
  staff({ outputs: [{ to: 'x.csv', stages: [{ strip }], ...output }], ...job });

// prettier-ignore
test.each([
  [{ fields: ['AL', 'ISN', { LAST: 'NAME' }, 'AA as ID'], limit: 1 }, ['AL,ISN,LAST,ID', 'D,1,Müller,1001']],
  [{ fields: ['AB'], where: 'BIRTH is null' }, ['FIRST-NAME,NAME', ",O'Neil"]],
  [{ fields: ['AE(1-2)', 'AS[2]', 'AT[1,2]', 'AH(1-2)'] }, ['NAME_1_2,SALARY_2,AT_1_2,BIRTH_1_2', 'Mü,1200.00,7,0716', "O',,,", '"a,",,,0730']],
  [{ fields: ['TEXT', 'BYTES', 'AL'], let: { TEXT: 'AL(1-3) || AA', BYTES: 'AL || AH', N: 'count(AZ) * 1.5' }, limit: 1 }, ['TEXT,BYTES,AL,N', 'D  1001,c440400716942f,D,3.0']],
  [{ fields: ['ISN', 'AL', 'AR', 'AS'], repeat: 'rows' }, ['ISN,AL,AQ_INDEX,AR,SALARY', '1,D,1,EUR,950.50', '1,D,2,DEM,1200.00', '2,UK,,,', '3,F,1,EUR,-0.01']],
  [{ fields: ['ISN', 'AR', 'AT'], repeat: 'rows', limit: 1 }, ['ISN,AQ_INDEX,AR,AT_INDEX,AT', '1,1,EUR,1,5', '1,1,EUR,2,7', '1,2,DEM,,']],
  [{ fields: ['ISN', 'AS'], repeat: 'rows', occurrence_where: { AQ: "AR = 'DEM'" } }, ['ISN,AQ_INDEX,SALARY', '1,2,1200.00']],
  [{ fields: ['AZ', 'AR'], repeat: 'columns', occurrences: { AZ: 1, AQ: 2 }, drop_occurrences: ['AZ'] }, ['AZ_1,AR_1,AR_2', 'GER,EUR,DEM', ',,', 'FRE,EUR,']],
  [{ fields: ['AA', 'AZ'], repeat: 'json' }, ['AA,AZ', '1001,"[""GER"",""ENG""]"', '1002,[]', 'a003,"[""FRE""]"']],
])('strip: %j', async (options, lines) => {
  for (const stages of [[], ['convert']]) expect((await stripped(options, {}, { stages })).folder.lines('x.csv')).toEqual(lines);
});

test.each([
  [{ repeat: 'rows' }, 'repeat independently'],
  [{ repeat: 'columns', fields: ['AZ'] }, 'Add occurrences: { AZ: 5 }'],
  [{ fields: ['AA', 'AA'] }, 'Two columns are named AA'],
  [{ fields: ['AA'], occurrence_where: { AQ: 'AS > 0' } }, 'is not extracted'],
])('strip: %j is refused', async (options, message) => {
  expect(await stripped(options)).toMatchObject({ code: 2, err: expect.stringContaining(message) });
});

test('a test can be on an LA field, and a let can have many parents', async () => {
  const strip = { fields: ['ALL'], let: { ALL: Array(30).fill('AA').join(' || ') }, where: "AA(2-3) = 'BC'" };
  const { records } = await convert('1,AA,0,A,LA', join([rdw(hex('0005 C1C2C3')), rdw(hex('0003 C1'))]), {
    stages: [{ strip }],
  });
  expect(records).toEqual([{ ALL: 'ABC'.repeat(30) }]);
});

describe('a key list', () => {
  const selected = (name, text, keys) =>
    staff({ files: { [name]: text }, stages: [{ strip: { keys: { from: name, ...keys } } }] });

  test.each([
    ['k.txt', '003\r\n\r\n1\r\n', { field: 'ISN' }, [1, 3]],
    ['k.txt', '1', { field: 'ISN', exclude: true }, [2, 3]],
    ['k.txt', iconv.encode('Müller  \n', 'utf-16'), { field: 'NAME' }, [1]],
    ['k.txt.gz', gzipSync('950.5'), { field: 'SALARY' }, [1]],
    ['k.csv', '\ufeffNO;name\n1;"a, ""b"""\n', { field: 'NAME' }, [3]],
    ['k.tsv', 'A\tB\n1\t2000-01-01\n2\t\n', { field: 'BIRTH', column: 'B' }, [3]],
    ['k.jsonl', '{"L":["FRE","X"]}\n{"L":null}\n', { field: 'AZ' }, [3]],
  ])('in %s selects records %#', async (name, text, keys, expected) => {
    expect(isns((await selected(name, text, keys)).records)).toEqual(expected);
  });

  test.each([
    ['k.txt', '1\nISN', 'k.txt:2: "ISN" is not a number'],
    ['k.csv', '1\n2', 'If it has no header'],
    ['k.csv', 'A,B\n1,2', 'has no column ISN'],
    ['k.jsonl', '{"ISN":12345678901234567890}', 'at most 15 digits'],
  ])('in %s is refused %#', async (name, text, message) => {
    expect(await selected(name, text, { field: 'ISN' })).toMatchObject({
      code: 2,
      err: expect.stringContaining(message),
    });
  });

  test("from a parent's extract gives its children", async () => {
    const { folder } = await stripped({ where: "AL <> 'UK'" });
    const stages = [{ strip: { keys: { field: 'AP', from: folder.at('x.csv'), column: 'ISN' } } }];
    const { records } = await convert('1,AP,4,B', join([3, 2, 3].map((parent) => rdw(Buffer.of(0, 0, 0, parent)))), {
      stages,
    });
    expect(records).toEqual([{ AP: 3 }, { AP: 3 }]);
  });
});

describe('an ADASTRIP deck', () => {
  const run = (cards, more = {}, output = {}) =>
    stripped({ deck: 'deck.txt', ...more }, output, { files: { 'deck.txt': cards.join('\r\n') } });

  test('stands for the options', async () => {
    const cards = [
      '* staff',
      'OUT1 FIELD ##,AE(1-3)',
      'OUT1 FIELD Z1 AZ',
      'OUT2 FIELD AA',
      "OUT1 TEST A AL.NE.C'UK'",
      'LET Z1=AL,AA(3-4)',
      'OUT1 INDEX 2 AZ',
      'OUT1 LIMIT 1',
    ];
    const numbered = cards.map((card, at) => card.padEnd(72) + `${at}`.padStart(8, '0'));
    for (const deck of [cards, numbered]) {
      expect((await run(deck, { dd: 'out1', repeat: 'columns' })).folder.lines('x.csv')).toEqual([
        'ISN,NAME_1_3,Z1,AZ_1,AZ_2',
        '1,Mül,D  01,GER,ENG',
      ]);
    }
  });

  test.each([
    [["A AH(1-2).EQ.X'FFFF'"], undefined, [2]],
    [["A AH(1-2).EQ.X'0000'"], undefined, [1, 3]],
    [["A AH(3-4).EQ.X'0730'"], undefined, [3]],
    [["A AH(1-4).EQ.X'00000716'"], undefined, [1]],
    [["A AS.EQ.X'000095050C'"], undefined, [1]],
    [["A AA(1-1).EQ.C'1'", "B AL.GT.C'E'"], undefined, [2]],
    [["A AE.EQ.C'O''Neil'", "B AL.EQ.C'F'"], 'a or B', [2, 3]],
  ])('tests %j', async (tests, rule, expected) => {
    const { folder } = await run(
      tests.map((one) => `OUT1 TEST ${one}`),
      { rule },
      { to: 'x.jsonl' },
    );
    expect(isns(folder.json('x.jsonl'))).toEqual(expected);
  });

  test('TYPE changes the format in a flat file', async () => {
    const { folder } = await run(
      ['OUT1 FIELD AS', 'OUT1 TYPE U AS', "OUT1 TEST A AL.EQ.C'F'"],
      { repeat: 'rows' },
      { to: 'x.flat' },
    );
    expect(folder.hex('x.flat')).toBe('00 01 F0 F0 F0 F0 F0 F0 F0 F0 D1');
  });

  test.each([
    [['OUT1 NORMALISE AQ'], 'deck.txt:1: The card NORMALISE is not read. Write repeat: rows'],
    [['OUT1 FIELD AA', 'OUT1 RULE A+B'], 'deck.txt:2: The card RULE is not read'],
    [['OUT1 WHATEVER 1'], 'The card WHATEVER is not read'],
    [['OUT1 FIELD AA-AE'], 'Cannot read "AA-AE"'],
    [["OUT1 TEST A AS.GT.P'5'"], 'where: "AS > 123"'],
    [["OUT1 TEST A AH.EQ.X'0730484F'"], 'begins with its null indicator'],
    [['OUT1 FIELD AA', 'OUT2 FIELD AE'], 'Set dd'],
  ])('%j is refused', async (cards, message) => {
    expect(await run(cards)).toMatchObject({ code: 2, err: expect.stringContaining(message) });
  });
});

describe('CSV', () => {
  const strip = { fields: ['NAME', 'BIRTH', { PAY: 'AS[1]' }, { F: "'=1'" }], where: 'ISN > 1' };

  // prettier-ignore
  test.each([
    [{}, 'NAME,BIRTH,PAY,F\nO\'Neil,,,=1\n"a, ""b""",2000-01-01,-0.01,=1\n'],
    [{ delimiter: ';', decimal: ',', header: false, line_end: 'crlf' }, 'O\'Neil;;;=1\r\n"a, ""b""";2000-01-01;-0,01;=1\r\n'],
    [{ quoting: 'text', null_marker: '\\N', header: false }, '"O\'Neil",\\N,\\N,"=1"\n"a, ""b""",2000-01-01,-0.01,"=1"\n'],
    [{ quoting: 'none', delimiter: '|', header: false }, 'O\'Neil|||=1\na, "b"|2000-01-01|-0.01|=1\n'],
    [{ excel: true }, '\ufeffNAME,BIRTH,PAY,F\r\nO\'Neil,,,\'=1\r\n"a, ""b""",2000-01-01,-0.01,\'=1\r\n'],
  ])('in the dialect %j', async (dialect, text) => {
    expect((await stripped(strip, dialect)).folder.text('x.csv')).toBe(text);
  });

  test('in another encoding rejects what that lacks, unless it may replace it', async () => {
    const names = { fields: ['NAME'], where: 'ISN = 1' };
    expect((await stripped(names, { encoding: 'windows-1252' })).folder.bytes('x.csv')).toEqual(
      Buffer.from('NAME\nMüller\n', 'latin1'),
    );
    expect((await stripped(names, { encoding: 'ascii' }, { rejects: REJECTS })).rejects).toMatchObject([
      { code: 'unmappable-character' },
    ]);
    expect((await stripped(names, { encoding: 'ascii', replace: '?' })).folder.text('x.csv')).toBe('NAME\nM?ller\n');
  });

  describe('split', () => {
    const data = join(Array.from({ length: 5 }, () => rdw(hex('C1 25 7F'))));
    const row = '"A\n"""\n';
    const run = (output, files = {}) => convert('1,AA,3,A', data, { outputs: [output], files });
    const texts = (folder, read = String) =>
      folder.list('out').map((name) => [name, read(folder.bytes(`out/${name}`))]);

    test('by rows repeats the header, and removes the further files of an earlier run', async () => {
      const earlier = Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`out/x-0000${number}.csv.gz`, 'earlier']));
      const { folder } = await run({ to: 'out/x.csv.gz', split: { rows: 2 } }, earlier);
      expect(texts(folder, (bytes) => String(gunzipSync(bytes)))).toEqual(
        [2, 2, 1].map((rows, at) => [`x-0000${at + 1}.csv.gz`, `AA\n${row.repeat(rows)}`]),
      );
    });

    test.each([
      [{ to: 'out/x.csv', split: { bytes: 24 } }, [24, 17]],
      [{ to: 'out/x.csv', split: { bytes: 47 }, encoding: 'utf-16le' }, [34, 34, 20]],
      [{ to: 'out/x.jsonl', split: { bytes: 1 } }, Array(5).fill(15)],
      [{ to: 'out/x.jsonl', split: { bytes: '1kB' } }, [75]],
    ])('by bytes: %j', async (output, sizes) => {
      expect(texts((await run(output)).folder, (bytes) => bytes.length).map(([, size]) => size)).toEqual(sizes);
    });
  });
});

test('ten outputs read and decompress their input once', async () => {
  const outputs = Array.from({ length: 10 }, (_, at) => ({
    to: `${at}.csv`,
    stages: [{ strip: { fields: ['AA'], where: `ISN > ${at % 3}` } }],
  }));
  const folder = new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': STAFF_DATA, 'job.yaml': { input: STAFF_INPUT, outputs } });
  const plan = await planJob(await loadJob(folder.at('job.yaml')));
  const read = vi.spyOn(plan.input.files[0], 'read');
  await new Run(plan).execute();
  const steps = [plan, ...plan.outputs].flatMap((one) => one.steps);
  expect([read.mock.calls.length, steps.filter(({ name }) => name === 'decompress').length]).toEqual([1, 1]);
  expect(outputs.map(({ to }) => folder.lines(to).length - 1)).toEqual([3, 2, 1, 3, 2, 1, 3, 2, 1, 3]);
});
