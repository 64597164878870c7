// What the benchmark runs. `times` scales the input, and a case that has a greater one is run once.
const CSV = [{ to: 'out/x.csv' }];
const INPUT = { from: 'in.uld', fdt: 'in.fdt', codepage: 37 };
const OTHERS = 'AB AF AG AH A1 A2 AO AP AQ A3 AW AZ'.split(' ');

export const CASES = [
  { name: 'CSV tables', job: { outputs: CSV } },
  { name: 'JSON Lines', job: { outputs: [{ to: 'out/x.jsonl' }] } },
  { name: 'Load file', job: { outputs: [{ to: 'out/x.cmpin' }] } },
  {
    name: 'To MUPEX',
    job: { stages: [{ reorg: { mupex: true } }], outputs: [{ to: 'out/x.dat', format: 'records' }] },
  },
  { name: 'Sort by name', times: 5, shuffled: true, job: { stages: [{ sort: { by: 'AE' } }], outputs: CSV } },
  {
    name: 'Join with itself by ISN',
    times: 5,
    shuffled: true,
    job: {
      stages: [{ reorg: { join: { input: INPUT }, drop: ['AA', ...OTHERS].map((name) => `second.${name}`) } }],
      outputs: CSV,
    },
  },
];
