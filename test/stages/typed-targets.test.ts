import { createHash } from 'node:crypto';
import { spawnSync } from 'node:child_process';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { convert, Folder, REJECTS } from '../support/folder.js';
import { fdtLines, field, hex, join, rdw } from '../support/plain-encoder.js';
import { HAS_POSTGRES, PASSWORD, startPostgres } from '../support/postgres.js';
import { PEOPLE, staff, STAFF, STAFF_DATA, STAFF_FDT, STAFF_INPUT, unloadOf } from '../support/staff.js';

let database;
beforeAll(async () => void (database = HAS_POSTGRES ? await startPostgres() : undefined));
afterAll(() => database?.stop());

const duck = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
const duckRows = async (sql) => (await duck.runAndReadAll(sql)).getRowsJson();
const into = (table, more = {}) => ({ to: database.url, table, mode: 'replace', ...more });
const tablesLike = async (pattern) =>
  (await database.rows(`SELECT tablename FROM pg_tables WHERE tablename LIKE '${pattern}' ORDER BY 1`)).flat();
const hasPsql = HAS_POSTGRES && spawnSync('psql', ['--version']).status === 0;
const psql = (folder, script) =>
  spawnSync('psql', ['-X', '-q', '-d', database.url, '-f', script], { cwd: folder.path, encoding: 'utf8' });

describe('CSV, JSON Lines, Parquet and PostgreSQL', () => {
  // prettier-ignore
  const COLUMNS = [
    [field('AA', 15, 'P', 'NC'), 'DECIMAL(29,4)', [10n ** 29n - 1n, 1n - 10n ** 29n, null], ['9999999999999999999999999.9999', '-9999999999999999999999999.9999', null]],
    [field('AB', 30, 'A', 'NC'), 'VARCHAR', ['a,"b";\n\\.\n\'ä\' --', '', null], ['a,"b";\n\\.\n\'ä\' --', '', null]],
    [field('AC', 8, 'B'), 'DECIMAL(20,0)', [2n ** 64n - 1n, 0n, 7n], ['18446744073709551615', '0', '7']],
    [field('AD', 8, 'F'), 'BIGINT', [-(2n ** 63n), 2n ** 63n - 1n, 0n], ['-9223372036854775808', '9223372036854775807', '0']],
    [field('AE', 5, 'U', 'NU'), 'DECIMAL(5,2)', [-1n, 0n, 99_999n], ['-0.01', '0.00', '999.99']],
    [field('AF', 4, 'P', 'DT=E(NATDATE)'), 'DATE', [577_813n, 3_652_423n, 0n], ['1582-01-01', '9999-12-31', null]],
    [field('AG', 11, 'P', 'DT=E(TIMESTAMP)'), 'TIMESTAMP', [19_691_231_235_959_000_001n, 0n, 20_240_229_120_000_000_000n], ['1969-12-31 23:59:59.000001', null, '2024-02-29 12:00:00']],
    [field('AH', 4, 'P', 'DT=E(TIME)'), 'TIME', [235_959n, 1n, 0n], ['23:59:59', '00:00:01', null]],
    [field('AI', 4, 'G'), 'DOUBLE', [hex('C276A000'), hex('4019999A'), hex('40800000')], ['-118.625', '0.100000024', '0.5']],
    [field('AJ', 1, 'B'), 'BOOLEAN', [1n, 0n, 0n], ['true', 'false', 'false']],
    [field('AK', 6, 'W', 'NC'), 'VARCHAR', ['日本', '€', ''], ['日本', '€', '']],
  ];
  const list = [...COLUMNS.map(([definition]) => definition), field('BY', 2, 'A', 'NV'), STAFF.at(-1)];
  const records = PEOPLE.map(({ AQ }, at) => ({
    ...Object.fromEntries(COLUMNS.map(([{ name }, , values]) => [name, values[at]])),
    BY: Buffer.of(0, 0x5c + at),
    AQ,
  }));
  const fields = { AA: { scale: 4 }, AE: { scale: 2 }, AJ: { type: 'logical' }, AS: { scale: 2 } };
  const run = (outputs) =>
    convert(fdtLines(list).join('\n'), unloadOf(list, records), { input: { codepage: 37, fields }, outputs });
  const expected = records.map((_, at) => COLUMNS.map((column) => column[3][at]));
  const asText = COLUMNS.map(([{ name }]) => `${name}::VARCHAR`).join(', ');
  const HEX = [['005c'], ['005d'], ['005e']];
  const income = [
    ['1', 'EUR', '950.50', '5,7'],
    ['1', 'DEM', '1200.00', null],
    ['3', 'EUR', '-0.01', null],
  ];
  const joined = (aq, at) =>
    `SELECT isn::VARCHAR, ar, "as"::VARCHAR, string_agg("at"::VARCHAR, ',' ORDER BY at_index) FROM ${aq} a LEFT JOIN ${at} b USING (isn, aq_index) GROUP BY isn, aq_index, ar, "as" ORDER BY 1, aq_index`;

  test('the files agree value for value', async () => {
    const { folder, code } = await run([{ to: 'x.csv' }, { to: 'x.jsonl' }, { to: 'x.parquet' }]);
    const types = COLUMNS.map(([{ name }, type]) => `${name}: '${type}'`).join(', ');
    const csv = `read_csv('${folder.at('x.csv')}', allow_quoted_nulls = false, types = { ${types}, "BY": 'VARCHAR' })`;
    const json = `read_json('${folder.at('x.jsonl')}', columns = { ISN: 'BIGINT', ${types}, AQ: 'STRUCT(AR VARCHAR, "AS" DECIMAL(9,2), "AT" INTEGER[])[]' })`;
    const parquet = `'${folder.at('x.parquet')}'`;
    expect(code).toBe(0);
    for (const from of [csv, json, parquet])
      expect(await duckRows(`SELECT ${asText} FROM ${from} ORDER BY ISN`)).toEqual(expected);

    expect((await duckRows(`DESCRIBE SELECT * FROM ${parquet}`)).map(([, type]) => type)).toEqual([
      'BIGINT',
      ...COLUMNS.map(([, type]) => type),
      'BLOB',
      'STRUCT(AR VARCHAR, "AS" DECIMAL(9,2), "AT" INTEGER[])[]',
    ]);
    expect(await duckRows(`SELECT lower(hex("BY")) FROM ${parquet}`)).toEqual(HEX);

    for (const from of [json, parquet]) {
      const flat = `SELECT ISN, unnest(AQ, max_depth := 2) FROM ${from}`;
      expect(
        await duckRows(
          `SELECT ISN::VARCHAR, AR, "AS"::VARCHAR, list_aggregate("AT", 'string_agg', ',') FROM (${flat})`,
        ),
      ).toEqual(income);
    }
    expect(
      await duckRows(
        joined(...['AQ', 'AQ.AT'].map((name) => `read_csv('${folder.at(`x.${name}.csv`)}', all_varchar = true)`)),
      ),
    ).toEqual(income);
  });

  test.skipIf(!HAS_POSTGRES)('and so do the tables of a load', async () => {
    expect((await run([into('agree')])).code).toBe(0);
    expect(await database.rows(`SELECT ${asText} FROM agree ORDER BY isn`)).toEqual(expected);
    expect(await database.rows(`SELECT encode("by", 'hex') FROM agree ORDER BY isn`)).toEqual(HEX);
    expect(await database.rows(joined('agree_aq', 'agree_aq_at'))).toEqual(income);
  });

  test.skipIf(!hasPsql)("and so do the tables that a CSV extract's script loads", async () => {
    const { folder } = await run([
      { to: "it's \\ $(x).csv", sql: { table: 'scripted' }, delimiter: ';', null_marker: '\\N' },
    ]);
    // psql before version 18 takes the line \. for the end of the data even within quotes, and then fails.
    folder.write({ "it's \\ $(x).csv": folder.text("it's \\ $(x).csv").replace('\n\\.\n', '\n') });
    expect(psql(folder, "it's \\ $(x).sql").stderr).toBe('');
    expect((await database.rows(`SELECT ${asText} FROM scripted ORDER BY isn`)).slice(1)).toEqual(expected.slice(1));
    expect(await database.rows(`SELECT encode("by", 'hex') FROM scripted ORDER BY isn`)).toEqual(HEX);
    expect(await database.rows('SELECT count(*) FROM scripted_aq_at')).toEqual([['2']]);
  });
});

test('Parquet of several row groups has every row, and none of a rejected record', async () => {
  const list = [field('AA', 0, 'A', 'LA'), field('AB', 4, 'P', 'MU', 'DT=E(NATDATE)')];
  const records = Array.from({ length: 1200 }, (_, at) => ({
    AA: `${at + 1}x${createHash('shake256', { outputLength: 11_900 }).update(String(at)).digest('base64')}`,
    AB: [730_484n, at === 700 ? 1n : 0n],
  }));
  const outputs = [{ to: 'x.parquet', stages: [{ strip: { repeat: 'tables' } }] }];
  const { folder } = await convert(fdtLines(list).join('\n'), unloadOf(list, records), { outputs, rejects: REJECTS });
  const file = `'${folder.at('x.parquet')}'`;
  expect(await duckRows(`SELECT count(DISTINCT row_group_id) > 1 FROM parquet_metadata(${file})`)).toEqual([[true]]);
  expect(
    await duckRows(
      `SELECT count(*), count(*) FILTER (split_part(AA, 'x', 1) = ISN::VARCHAR AND ISN <> 701) FROM ${file}`,
    ),
  ).toEqual([['1199', '1199']]);
  expect(await duckRows(`SELECT count(*), count(AB) FROM '${folder.at('x.AB.parquet')}'`)).toEqual([['2398', '1199']]);
});

test('Parquet without records is still Parquet', async () => {
  const { folder } = await staff({ outputs: [{ to: 'x.parquet', stages: [{ strip: { where: 'ISN = 0' } }] }] });
  expect(await duckRows(`SELECT count(NAME) FROM '${folder.at('x.parquet')}'`)).toEqual([['0']]);
});

describe.skipIf(!HAS_POSTGRES)('PostgreSQL', () => {
  test('gets exact types, keys, and indexes for descriptors', async () => {
    await convert(`${STAFF_FDT}\nS1=AL(1,1),AE(1,4)`, STAFF_DATA, { input: STAFF_INPUT, outputs: [into('staff')] });
    const columns =
      "SELECT attname || ' ' || format_type(atttypid, atttypmod) || CASE WHEN attnotnull THEN '' ELSE '?' END FROM pg_attribute WHERE attnum > 0 AND attrelid";
    expect((await database.rows(`${columns} = 'staff_aq'::regclass ORDER BY attnum`)).flat()).toEqual([
      'isn bigint',
      'aq_index integer',
      'ar character varying(3)',
      'salary numeric(9,2)',
    ]);
    expect((await database.rows(`${columns} = 'staff'::regclass`)).flat()).toEqual(
      expect.arrayContaining(['first_name character varying(10)', 'birth date?']),
    );
    expect(
      (
        await database.rows(
          "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = 'staff_aq_at'::regclass AND contype <> 'n' ORDER BY conname",
        )
      ).flat(),
    ).toEqual([
      'FOREIGN KEY (isn, aq_index) REFERENCES staff_aq(isn, aq_index)',
      'PRIMARY KEY (isn, aq_index, at_index)',
    ]);
    expect(
      (await database.rows("SELECT indexname FROM pg_indexes WHERE tablename = 'staff' ORDER BY 1")).flat(),
    ).toEqual(['staff_aa_idx', 'staff_name_idx', 'staff_pkey', 'staff_s1_idx']);
  });

  test('replace and append are the choice of the job', async () => {
    const later = unloadOf(STAFF, PEOPLE, (at) => at + 10);
    const run = (mode, data, input = {}) =>
      convert(STAFF_FDT, data, { input: { ...STAFF_INPUT, ...input }, outputs: [into('choice', { mode })] });
    const loaded = async () => (await database.rows('SELECT isn::int FROM choice ORDER BY 1')).flat();
    expect(await run(undefined, STAFF_DATA)).toMatchObject({
      code: 2,
      err: expect.stringContaining('The key mode is missing'),
    });
    await run('append', STAFF_DATA);
    await run('append', later);
    expect(await loaded()).toEqual([1, 2, 3, 10, 11, 12]);
    expect(await run('append', later)).toMatchObject({
      code: 8,
      err: expect.stringContaining('(isn)=(10) already exists'),
    });
    const rescaled = { fields: { ...STAFF_INPUT.fields, AS: { name: 'SALARY', scale: 3 } } };
    expect(await run('append', later, rescaled)).toMatchObject({
      code: 2,
      err: expect.stringContaining('salary numeric(9,3)'),
    });
    await run('replace', later);
    await run('replace', later);
    expect(await loaded()).toEqual([10, 11, 12]);
  });

  test.each([
    ['the input is cut off after some megabytes', (data) => data.subarray(0, -3), 'cut off'],
    ['two records have one ISN', (data) => join([data, STAFF_DATA]), 'is duplicated'],
  ])('a load that fails because %s leaves the old tables and files', async (_, damage, message) => {
    const outputs = [into('kept'), into('kept_too'), { to: 'out.jsonl' }];
    await staff({ outputs });
    const many = unloadOf(STAFF, Array(30_000).fill(PEOPLE[0]));
    expect(await convert(STAFF_FDT, damage(many), { input: STAFF_INPUT, outputs })).toMatchObject({
      code: 8,
      records: undefined,
      err: expect.stringContaining(message),
    });
    expect(await database.rows('SELECT count(*) FROM kept UNION ALL SELECT count(*) FROM kept_too_aq')).toEqual([
      ['3'],
      ['3'],
    ]);
    expect(await tablesLike('adaflow%')).toEqual([]);
  });

  test('a view on the old tables stops the job before it reads', async () => {
    await staff({ outputs: [into('viewed')] });
    await database.rows('CREATE VIEW on_top AS SELECT * FROM viewed');
    expect(await staff({ outputs: [into('viewed')] })).toMatchObject({
      code: 20,
      summary: { read: 0 },
      err: expect.stringContaining('view on_top depends'),
    });
  });

  test.each([false, ...(hasPsql ? [true] : [])])('names stay names (by script: %s)', async (script) => {
    const table = `${script ? 's' : 'p'}"; DROP TABLE x; -- ' \\ :v \`x\``;
    const names = [
      'select',
      'a"; DROP',
      'a\n\\! touch X',
      'xmin',
      'A-B',
      'a_b',
      `${'ü'.repeat(40)}1`,
      `${'ü'.repeat(40)}2`,
    ];
    const stages = [{ strip: { fields: ['ISN', ...names.map((name) => ({ [name]: 'NAME' })), { "o'rder": 'AZ' }] } }];
    const { folder } = await staff({
      outputs: [script ? { to: 'x.csv', sql: { table }, stages } : into(table, { stages, mode: 'append' })],
    });
    if (script) expect(psql(folder, 'x.sql').stderr).toBe('');
    const name = `"${table.replaceAll('"', '""')}`;
    expect(
      await database.rows(
        `SELECT "select", a_drop, a_touch_x, xmin_2, a_b, a_b_2, "${'ü'.repeat(30)}_2" FROM ${name}" WHERE isn = 2`,
      ),
    ).toEqual([Array(7).fill("O'Neil")]);
    expect(await database.rows(`SELECT count(*) FROM ${name}_o_rder"`)).toEqual([['3']]);
  });

  test.each([
    ['3,A', 'C1 00 C2', 'bad-text', { nul: 'remove' }, 'AB'],
    ['3,A', 'C1 00 00', 'bad-text', { nul: 'blank' }, 'A'],
    ['5,P,DT=E(DATE)', '020230229F', 'bad-date', { bad_dates: null }, null],
    ['7,P,DT=E(NATTIME)', '0000000036005F', 'bad-date', { bad_dates: null }, null],
    ['8,G', '41FFFFFFFFFFFFFF', 'inexact', { round: true }, 16],
  ])('%s holding %s is rejected, unless the output says otherwise', async (definition, bytes, code, allowed, value) => {
    const run = (more) =>
      convert(`1,AA,${definition}`, rdw(hex(bytes)), { outputs: [into('odd', more)], rejects: REJECTS });
    expect((await run({})).rejects).toMatchObject([
      { code, message: expect.stringContaining(Object.keys(allowed)[0]) },
    ]);
    expect((await run(allowed)).summary.notes).toMatchObject([{ field: 'AA', count: 1 }]);
    expect(await database.rows('SELECT aa FROM odd')).toEqual([[value]]);
  });

  test.each(['rows', 'json'])('takes repeat: %s', async (repeat) => {
    await staff({ outputs: [into(repeat, { stages: [{ strip: { fields: ['ISN', 'AZ'], repeat } }] })] });
    const expected = repeat === 'rows' ? ['GER', 'ENG', null, 'FRE'] : [['GER', 'ENG'], [], ['FRE']];
    expect((await database.rows(`SELECT az FROM "${repeat}"`)).flat()).toEqual(expected);
  });

  test.each([
    [0, (url) => url],
    [0, (url) => `${url.replace(`:${PASSWORD}`, '')}?password=${PASSWORD}`],
    [20, (url) => url.replace(PASSWORD, `${PASSWORD}@wrong`)],
    [20, (url) => `${url}-none`],
    [2, (url) => url.replace(PASSWORD, `1/${PASSWORD}`)],
  ])('a password reaches no message or summary %#', async (code, change) => {
    const folder = new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': STAFF_DATA });
    const ran = await folder.run({ input: STAFF_INPUT, outputs: [into('secret', { to: change(database.url) })] });
    const checked = await folder.command('check', '@job.yaml');
    expect(ran.code).toBe(code);
    expect(ran.out + ran.err + checked.out + checked.err).not.toContain(PASSWORD);
  });
});
