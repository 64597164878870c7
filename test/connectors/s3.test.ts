import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as sdk from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { connect } from '../../connectors/s3/bucket.js';
import { MOST_PARTS, partSize, Upload } from '../../connectors/s3/upload.js';
import { COMMAND, Folder, ROOT, until } from '../support/folder.js';
import { startFauxqs, startProxy } from '../support/servers.js';
import { crowd, STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

/** .ci/run starts Ceph's gateway, which checks what fauxqs lets pass. */
const RADOSGW = process.env.ADAFLOW_TEST_RADOSGW;
const SERVERS = [['fauxqs', startFauxqs], ...(RADOSGW ? [['radosgw', () => ({ url: RADOSGW })]] : [])];
/** As JSON Lines, more than one part. */
const LARGE = crowd(60_000);

test('the parts that S3 allows hold its largest object', () => {
  const sizes = Array.from({ length: MOST_PARTS }, (_, at) => partSize(at + 1));
  expect(sizes.reduce((a, b) => a + b)).toBeGreaterThan(5 * 2 ** 40);
  expect(sizes.every((size) => size >= 5 * 2 ** 20 && size <= 5 * 2 ** 30)).toBe(true);
});

test('a job on disk loads no client of a service', () => {
  const list = `import { createRequire } from 'node:module';
    process.on('exit', () => console.log(Object.keys(createRequire(process.execPath).cache).join('\\n')))`;
  const folder = new Folder({
    'in.fdt': STAFF_FDT,
    'in.dat': STAFF_DATA,
    'job.yaml': { input: STAFF_INPUT, outputs: [{ to: 'x.csv' }] },
  });
  const { stdout } = spawnSync(
    'node',
    ['--import', `data:text/javascript,${encodeURIComponent(list)}`, COMMAND, 'run', folder.at('job.yaml')],
    { cwd: ROOT },
  );
  expect(folder.lines('x.csv')).toHaveLength(4);
  expect(String(stdout)).toContain('load.cjs');
  expect(String(stdout)).not.toMatch(/aws-sdk|bullmq|ioredis|[/\\]pg[/\\]/);
});

describe.each(SERVERS)('on %s', (name, start) => {
  let server, client;
  beforeAll(async () => {
    server = await start();
    client = new sdk.S3Client({
      endpoint: server.url,
      forcePathStyle: true,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    });
  });
  afterAll(() => server.stop?.());

  /** A new bucket with these objects, and a job that reaches it through a proxy with this fault. */
  async function bucket(objects, fault) {
    const Bucket = `b${randomBytes(6).toString('hex')}`;
    const send = (command, input) => client.send(new sdk[`${command}Command`]({ Bucket, ...input }));
    const put = (Key, Body) => send('PutObject', { Key, Body });
    await send('CreateBucket');
    for (const [key, body] of Object.entries({ 'in.fdt': STAFF_FDT, ...objects })) await put(key, body);
    const proxy = await startProxy(server.url, fault);
    onTestFinished(proxy.stop);
    const at = (key) => `s3://${Bucket}/${key}`;
    const folder = new Folder();
    const job = (more = {}) => ({
      outputs: [{ to: at('out/x.jsonl') }],
      ...more,
      input: { ...STAFF_INPUT, from: at('in.dat'), fdt: at('in.fdt'), ...more.input },
      s3: { endpoint: proxy.url, attempts: 3, ...more.s3 },
    });
    return {
      at,
      put,
      send,
      job,
      folder,
      proxy,
      run: (more, ...flags) => folder.run(job(more), ...flags),
      text: async (Key) => (await send('GetObject', { Key })).Body.transformToString(),
      keys: async () => ((await send('ListObjectsV2', { Prefix: 'out/' })).Contents ?? []).map(({ Key }) => Key),
      uploads: async () => (await send('ListMultipartUploads')).Uploads ?? [],
    };
  }

  async function onDisk(data) {
    const folder = new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': data });
    await folder.run({ input: STAFF_INPUT, outputs: [{ to: 'x.jsonl' }] });
    return folder.text('x.jsonl');
  }

  test('job, input, definitions, outputs, rejects, manifest and summary are all objects', async () => {
    const s3 = await bucket({ 'in.dat': crowd(6, [3]) });
    vi.stubEnv('AWS_ENDPOINT_URL', server.url);
    onTestFinished(() => vi.unstubAllEnvs());
    await s3.put(
      'job.yaml',
      stringify({
        input: STAFF_INPUT,
        outputs: [{ to: 'out/a b+ü.csv' }],
        rejects: { to: 'out/rejects.jsonl' },
        manifest: 'out/manifest.json',
      }),
    );
    const { code } = await s3.folder.command('run', s3.at('job.yaml'), '--summary', s3.at('summary.json'));
    expect(code).toBe(4);
    expect(await s3.keys()).toEqual(
      ['a b+ü.AQ.AT.csv', 'a b+ü.AQ.csv', 'a b+ü.AZ.csv', 'a b+ü.csv', 'manifest.json', 'rejects.jsonl'].map(
        (key) => `out/${key}`,
      ),
    );
    expect(await s3.text('out/a b+ü.csv')).toContain('1,1001,Jörg,Müller,1962-12-04,D\n');
    expect(JSON.parse(await s3.text('out/rejects.jsonl')).isn).toBe(4);
    expect(JSON.parse(await s3.text('summary.json')).read).toBe(6);
    expect((await s3.folder.command('verify', s3.at('out/manifest.json'))).code).toBe(0);
  });

  test('a glob finds its objects on a later page, in the order of their numbers', async () => {
    const s3 = await bucket({ 'p/z10.dat': crowd(1), 'p/z9.dat': crowd(2), 'p/deeper/z1.dat': crowd(5) });
    for (let first = 0; first < 1000; first += 50)
      await Promise.all(Array.from({ length: 50 }, (_, at) => s3.put(`p/a${first + at}.txt`, 'x')));
    const { summary } = await s3.run({ input: { from: s3.at('p/*.dat') } });
    expect(summary.input.files.map(({ from }) => from)).toEqual([s3.at('p/z9.dat'), s3.at('p/z10.dat')]);
    expect(summary.read).toBe(3);
  });

  const isPart = ({ url }) => url.includes('partNumber');
  const isDownload = ({ method, url }) => method === 'GET' && url.includes('in.dat');
  const isCompletion = ({ method, url }) => method === 'POST' && url.includes('uploadId');

  test.each([
    ['a download is cut', isDownload, 'cut answer', 6],
    ['an upload is cut', isPart, 'cut request', 2],
    ['parts get 503', isPart, 503, 2],
    ['downloads get 503', isDownload, 503, 2],
    ['the answer to the completion is lost', isCompletion, 'lose answer', 1],
  ])('the output is whole if %s', async (_, applies, fault, times) => {
    const s3 = await bucket({ 'in.dat': LARGE }, (request) =>
      applies(request) && times > 0 ? (times--, fault) : undefined,
    );
    const { code, err } = await s3.run();
    expect(code, err).toBe(0);
    expect(times).toBe(0);
    expect((await s3.text('out/x.jsonl')) === (await onDisk(LARGE))).toBe(true);
  });

  test.each([
    ['parts always get 503', isPart, 503, /x\.jsonl: the service stayed unavailable/],
    ['parts are always cut', isPart, 'cut request', /Cannot write s3:.*x\.jsonl/],
    ['the input is forbidden', isDownload, 403, /in\.dat: access is denied/],
  ])('the earlier output stays if %s', async (_, applies, fault, message) => {
    const s3 = await bucket({ 'in.dat': LARGE, 'out/x.jsonl': 'earlier' }, (request) => applies(request) && fault);
    const { code, err } = await s3.run();
    expect([code, err]).toEqual([20, expect.stringMatching(message)]);
    expect([await s3.keys(), await s3.text('out/x.jsonl'), await s3.uploads()]).toEqual([
      ['out/x.jsonl'],
      'earlier',
      [],
    ]);
  });

  test('an input that is replaced while it is read stops the job', async () => {
    let downloads = 0;
    const s3 = await bucket({ 'in.dat': LARGE }, async (request) => {
      if (isDownload(request) && ++downloads === 2) return 'cut answer';
      if (isDownload(request) && downloads === 3) await s3.put('in.dat', crowd(60_001));
    });
    const { code, err } = await s3.run();
    expect([code, err]).toEqual([20, expect.stringContaining('it was replaced while it was read')]);
    expect(await s3.keys()).toEqual([]);
  });

  test('bad data aborts the upload', async () => {
    const methods = [];
    const s3 = await bucket(
      { 'in.dat': crowd(60_000, [59_999]) },
      ({ method, url }) => void (url.includes('uploadId') && methods.push(method)),
    );
    expect((await s3.run()).code).toBe(8);
    expect([methods.includes('POST'), methods.includes('DELETE'), await s3.keys()]).toEqual([false, true, []]);
  });

  test('the encryption is asked for with each object', async () => {
    const asked = [];
    const s3 = await bucket({ 'in.dat': STAFF_DATA }, ({ method, headers }) => {
      if (method === 'PUT' || method === 'POST')
        return (
          asked.push([headers['x-amz-server-side-encryption'], headers['x-amz-server-side-encryption-aws-kms-key-id']]),
          403
        );
    });
    await s3.run({ s3: { kms_key_id: 'alias/extracts' } });
    const upload = new Upload(await connect({ endpoint: s3.proxy.url, kms_key_id: 'alias/extracts' }), s3.at('x'));
    await expect(upload.begin()).rejects.toThrow('access is denied');
    expect(asked).toEqual([0, 1].map(() => ['aws:kms', 'alias/extracts']));
  });

  // fauxqs takes no request of this size.
  test.skipIf(name === 'fauxqs')('a part that is larger than memory allows goes through a work file', async () => {
    const s3 = await bucket({});
    const bytes = Buffer.alloc(21 * 2 ** 20, randomBytes(1000).toString('hex').slice(1));
    const upload = await new Upload(await connect({ endpoint: server.url }), s3.at('x'), () => 19 * 2 ** 20).begin();
    for (let at = 0; at < bytes.length; at += 999_999) await upload.write(bytes.subarray(at, at + 999_999));
    await upload.close();
    await upload.publish();
    expect((await s3.text('x')) === String(bytes)).toBe(true);
  });

  test('shards are kept in the bucket, and removed at the end', async () => {
    const s3 = await bucket({ 'in.dat': LARGE });
    const { summary } = await s3.run({ shards: { size: '1MB' } });
    expect(summary.shards.total).toBeGreaterThan(2);
    expect((await s3.text('out/x.jsonl')) === (await onDisk(LARGE))).toBe(true);
    expect(await s3.keys()).toEqual(['out/x.jsonl']);
  });

  test('a run holds its lock, and the next one clears away what it left when it was killed', async () => {
    let stalled = 0;
    const s3 = await bucket(
      { 'in.dat': LARGE },
      (request) => isPart(request) && stalled++ === 0 && new Promise(() => undefined),
    );
    const first = s3.folder.write({ 'first.yaml': s3.job() }).start('run', 'first.yaml');
    await until(() => stalled > 0);
    expect((await s3.run()).err).toContain('Another run is writing');
    if (name === 'radosgw') expect(await s3.uploads()).toHaveLength(1);
    first.child.kill('SIGKILL');
    await first.ended;
    expect((await s3.run()).code).toBe(0);
    expect([await s3.keys(), await s3.uploads()]).toEqual([['out/x.jsonl'], []]);
  });
});
