// What the benchmark runs. `times` scales the input, and a case that has a greater one is run once. A case with a `server`
// gets its address in `${env.SERVER}`. With `disk`, writing and syncing as many zeros is timed too.
const CSV = { outputs: [{ to: 'out/x.csv' }] };
const PARQUET = { outputs: [{ to: 'out/x.parquet' }] };
const ONE_THREAD = ['--workers', '1'];
const INPUT = { from: 'in.uld', fdt: 'in.fdt', codepage: 37 };
const FIELDS = 'AA AB AF AG AH A1 A2 AO AP AQ A3 AW AZ'.split(' ');
const S3 = {
  input: { from: 's3://bench/in.uld' },
  outputs: [{ to: 's3://bench/x.csv' }],
  s3: { endpoint: '${env.SERVER}' },
};

export const CASES = [
  { name: 'CSV tables', disk: true, job: CSV },
  { name: 'CSV tables, one thread', job: CSV, args: ONE_THREAD },
  { name: 'CSV tables with a manifest', job: { ...CSV, manifest: 'manifest.json' } },
  { name: 'JSON Lines', disk: true, job: { outputs: [{ to: 'out/x.jsonl' }] } },
  { name: 'Load file', disk: true, job: { outputs: [{ to: 'out/x.cmpin' }] } },
  {
    name: 'To MUPEX',
    job: { stages: [{ reorg: { mupex: true } }], outputs: [{ to: 'out/x.dat', format: 'records' }] },
  },
  {
    name: 'Three fields of 1.5% of the records',
    job: { ...CSV, stages: [{ strip: { fields: ['AA', 'AE', 'AH'], where: "AA like 'Q%'" } }] },
  },
  { name: 'Parquet', job: PARQUET },
  { name: 'Parquet, one thread', job: PARQUET, args: ONE_THREAD },
  {
    name: 'PostgreSQL',
    times: 0.25,
    server: 'postgres',
    job: { outputs: [{ to: '${env.SERVER}', table: 'x', mode: 'replace' }] },
  },
  { name: '170 numeric fields', workload: 'numeric', job: CSV },
  { name: 'Records of 64 bytes', workload: 'short', job: CSV },
  { name: '2,000 occurrences', workload: 'occurrences', job: CSV },
  { name: '3,000 fields', workload: 'wide', job: CSV },
  { name: '3,000 fields to Parquet', workload: 'wide', job: PARQUET },
  { name: 'To a slow S3', server: 'slow S3', job: S3 },
  { name: 'S3 to S3', times: 5, server: 'S3', job: S3 },
  { name: 'CSV tables, ten times the input', times: 10, job: CSV },
  { name: 'Sort by name', times: 5, shuffled: true, job: { ...CSV, stages: [{ sort: { by: 'AE' } }] } },
  {
    name: 'Join with itself by ISN',
    times: 5,
    shuffled: true,
    job: { ...CSV, stages: [{ reorg: { join: { input: INPUT }, drop: FIELDS.map((name) => `second.${name}`) } }] },
  },
];
