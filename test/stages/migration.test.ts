import { spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dataStorage } from '../../adabas/space.js';
import { convert, REJECTS } from '../support/folder.js';
import { e4, hex, join, number, rdw, unloadRecord } from '../support/plain-encoder.js';
import { staff } from '../support/staff.js';

const PLAIN = { kind: 'decompressed', framing: 'rdw', isn: false, codepage: 1140 };

describe('convert', () => {
  // prettier-ignore
  test.each([
    ['2,A', 'C1 9F', { codepage: 'iso-8859-1' }, 'unmappable-character', { replace: '?' }, '41 3F'],
    ['2,A', 'C1 43', { codepage: 'utf-8' }, 'value-too-long', { truncate: ['AA'] }, '41 20'],
    ['2,W', '20 AC', {}, 'value-too-long', { truncate: true }, '20 20'],
    ['4,G', '7F FF FF FF', {}, 'out-of-range', { clamp: true }, 'FF FF 7F 7F'],
    ['4,G', '00 10 00 00', {}, 'out-of-range', { clamp: true }, '00 00 00 00'],
    ['8,G', '41 FF FF FF FF FF FF FF', {}, 'inexact', { round: true }, '00 00 00 00 00 00 30 40'],
  ])('%s holding %s is rejected unless the job allows the change', async (definition, bytes, options, code, allowed, result) => {
    const run = (more) =>
      convert(`1,AA,${definition}`, rdw(hex(bytes)), { input: PLAIN, stages: [{ convert: { ...options, ...more } }], outputs: [{ to: 'x.cmpin' }], rejects: REJECTS });
    const refused = await run({});
    expect(refused.rejects).toMatchObject([{ code, stage: 'convert', message: expect.stringContaining(Object.keys(allowed)[0]) }]);
    const { folder, summary } = await run(allowed);
    expect([folder.bytes('x.cmpin'), summary.notes]).toMatchObject([e4(hex(result)), [{ field: 'AA', count: 1 }]]);
  });

  test('each part of an overlay converts by its own format, also where compression cut the last', async () => {
    const parts = [
      { name: 'TEXT', format: 'text', length: 1 },
      { name: 'ZONED', format: 'zoned', length: 2, scale: 1 },
      { name: 'BINARY', format: 'binary', length: 2 },
    ];
    const job = { input: { fields: { AA: { parts } } }, outputs: [{ to: 'out.jsonl' }, { to: 'x.cmpin', isn: false }] };
    const { records, folder } = await convert('1,AA,5,A', unloadRecord(1, hex('05 C1 F1D2 01')), job);
    expect(records).toEqual([{ ISN: 1, TEXT: 'A', ZONED: -1.2, BINARY: 0x140 }]);
    expect(folder.bytes('x.cmpin')).toEqual(e4(hex('41 3172 4001')));
  });
});

describe('compress', () => {
  const run = (fdt, data, input = {}) =>
    convert(fdt, data, {
      input: { ...PLAIN, ...input },
      stages: ['compress'],
      outputs: [{ to: 'x', format: 'records' }],
      rejects: REJECTS,
    });

  test('verifies the data, and reports what it read', async () => {
    const data = join(['0000 001C', '0000 1A1C', 'FFFF 000C'].map((bytes) => rdw(hex(bytes))));
    const { rejects, summary, err } = await run('1,AA,2,P,DE,NC,NN', data, { null_indicators: true });
    expect(rejects).toMatchObject([{ code: 'bad-packed', response: 52 }, { code: 'null-not-allowed' }]);
    expect(summary.reports[0].figures).toEqual({
      records_read: 3,
      records_rejected: 2,
      records_compressed: 1,
      raw_bytes: 4,
      compressed_bytes: 8,
      largest_record: 8,
    });
    expect(err).toMatch(/Data Storage \(estimate\)[^]*Temp and sort space \(estimate\)/);
  });

  test("gives the blocks of the vendor's sample report", () => {
    const spaces = [5, 10, 15, 20, 25, 30].map((padding) => dataStorage(3380, padding, 1000, 16_656));
    expect(spaces.map(({ blocks, cylinders }) => [blocks, cylinders])).toEqual(
      [4, 4, 5, 5, 5, 5].map((blocks) => [blocks, 1]),
    );
  });
});

describe('a load file', () => {
  test('has its FDT and parameters beside it, and names what could not be translated', async () => {
    const cards = [
      "FNDEF='1,AA,2,A,DE'",
      "FNDEF='1,AB,1,A,MU(2)'",
      "SUBDE='S1=AA(1,1)'",
      "HYPDE='1,HY,9,A=AA'",
      "COLDE='2,CN=AA'",
    ];
    const data = rdw(number(4_000_000, 4), hex('C1C2 C3C4'));
    const { folder, summary } = await convert(cards.map((card) => `ADACMP ${card}`).join('\n'), data, {
      outputs: [{ to: 'pay.cmpin' }],
    });
    expect(folder.lines('pay.fdt').filter((line) => line[0] !== ';')).toEqual([
      '1,AA,2,A,DE',
      '1,AB,1,A,MU',
      'S1=AA(1,1)',
    ]);
    expect(folder.lines('pay.fdu')).toEqual(expect.arrayContaining(['name=PAY', 'maxisn=5000000', 'dssize=1m']));
    expect(summary.warnings).toEqual([
      expect.stringContaining('HY (from AA) is left out'),
      expect.stringContaining('CN (from AA) is left out'),
    ]);
  });

  const STAND_IN = `#!/bin/sh
{ echo "\${0##*/} $*"; printf '%s\\n' "$FDUFDT" "$CMPIN"; [ "\${0##*/}" = adamup ] || cat; } > "$LOG/\${0##*/}.log"
[ "\${0##*/}" != "$FAILING" ]
`;
  const UTILITIES = ['adafdu', 'adacmp', 'adamup'];

  async function loaded(name, args, env = {}) {
    const files = Object.fromEntries(UTILITIES.map((utility) => [`bin/${utility}`, STAND_IN]));
    const { folder } = await staff({ outputs: [{ to: `a dir/${name}.cmpin`, dbid: 7 }], files });
    for (const file of Object.keys(files)) chmodSync(folder.at(file), 0o755);
    const PATH = `${folder.at('bin')}:${process.env.PATH}`;
    const { status } = spawnSync(folder.at(`a dir/${name}.load.sh`), args, {
      cwd: folder.path,
      env: { PATH, LOG: folder.path, ...env },
    });
    return { folder, status, ran: UTILITIES.filter((utility) => folder.has(`${utility}.log`)) };
  }

  test.each(['plain', `-it's a "file"; $(touch X) \`touch X\` * %PATH% ü`])(
    'named %s is loaded by its script',
    async (name) => {
      const { folder, status } = await loaded(name, ['', '20']);
      const paths = ['fdt', 'cmpin'].map((extension) => folder.at(`a dir/${name}.${extension}`));
      expect([status, folder.has('X')]).toEqual([0, false]);
      expect(folder.lines('adafdu.log')).toEqual([
        'adafdu ',
        ...paths,
        'dbid=7',
        'file=20',
        ...folder.lines(`a dir/${name}.fdu`),
      ]);
      expect(folder.lines('adacmp.log').slice(3)).toEqual([
        'dbid=7',
        'file=20',
        'record_structure=e4length_prefix',
        'userisn',
        'null_value',
      ]);
      expect(folder.lines('adamup.log')[0]).toBe('adamup db=7 update=20,add,userisn');
    },
  );

  test('is not loaded after a step fails, nor without a file number', async () => {
    expect(await loaded('x', ['1', '2'], { FAILING: 'adacmp' })).toMatchObject({
      status: 1,
      ran: ['adafdu', 'adacmp'],
    });
    expect(await loaded('x', ['1'])).toMatchObject({ status: 2, ran: [] });
  });

  test('has a script for Windows, in which a percent sign stays one', async () => {
    const { folder } = await staff({ outputs: [{ to: '100%PATH%&.cmpin' }] });
    expect(folder.text('100%PATH%&.load.cmd')).toContain('set "CMPIN=%~dp0100%%PATH%%&.cmpin"\r\n');
  });
});
