// The examples of the manual are run, each page in a copy of examples/orders.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { generated } from '../scripts/reference.js';
import { COMMAND, Folder, ROOT } from './support/folder.js';

const PAGES = ['README.md', ...readdirSync(`${ROOT}docs`).map((name) => `docs/${name}`)];
const textOf = (name) => readFileSync(join(ROOT, name), 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, text]) => ({ language, text }));

function copyOf(example) {
  const folder = new Folder();
  cpSync(`${ROOT}examples/${example}`, folder.path, { recursive: true, filter: (path) => !path.endsWith('/out') });
  return folder;
}

test('the generated pages and the schema are current (npm run docs)', async () => {
  for (const [name, text] of Object.entries(await generated())) expect(textOf(name)).toBe(text);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (name) =>
    [...textOf(name).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [
    ...textOf(page)
      .replace(/^```[^]*?^```/gm, '')
      .matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g),
  ].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => ['yaml', 'sh', 'js'].includes(language))))(
  'the examples of %s run',
  async (page) => {
    const folder = copyOf('orders').write({ 'node_modules/.keep': '' });
    symlinkSync(ROOT, folder.at('node_modules/adaflow'));
    const { input } = parse(folder.text('job.yaml'));
    const results = [];
    for (const { language, text } of blocksOf(page)) {
      // A block that begins with a file's name in a comment is that file.
      const [, name] = /^(?:#|\/\/|;|\*) (\S+\.\w+)\n/.exec(text) ?? [];
      if (name) folder.write({ [name]: text });
      if (language === 'yaml' && !parse(text).apiVersion) {
        // What a block leaves out of a job is as in the example. One that needs a server, or a site's files, is only checked.
        const job = { outputs: [{ to: 'out/docs.jsonl' }], ...parse(text), input: { ...input, ...parse(text).input } };
        const checked = /:\/\/|\$\{(?!date|input)/.test(text) || job.input.from !== input.from;
        results.push([
          text,
          await folder.write({ 'block.yaml': job }).command(checked ? 'check' : 'run', '@block.yaml'),
        ]);
      }
      const commands = language === 'sh' ? [...text.matchAll(/^(adaflow|node) (?!.*--queue)([^#\n]*)/gm)] : [];
      for (const [line, program, words] of commands) {
        const { status, stderr } = spawnSync(
          'sh',
          ['-c', `node ${program === 'node' ? '' : '"$0"'} ${words}`, COMMAND],
          { cwd: folder.path },
        );
        results.push([line, { code: status, err: String(stderr) }]);
      }
    }
    expect(results.filter(([, { code }]) => code !== 0).map(([text, { err }]) => `${text}\n${err}`)).toEqual([]);
  },
);

test.each([
  [
    'orders',
    'job',
    'unpaid.csv',
    'ISN,ORDER-NO,ORDERED,CITY\n4,A-1004,2019-06-28,Gießen\n5,A-1005,2023-12-29,Zürich\n',
  ],
  ['orders', 'migrate', 'orders.load.sh', 'adamup "db=$dbid" "update=$file,add,userisn"'],
  [
    'orders',
    'reorg',
    'orders-v2.jsonl',
    '"CURRENCY":"EUR","ITEM":[{"ARTICLE":"Säge","QUANTITY":3,"PRICE":24.50,"DISCOUNT":[3.00],"AMOUNT":73.50}]',
  ],
  ['orders', 'extract', 'lines.csv', 'A-1001;1;Schlüssel, 13 mm;40;4,95;198,00\n'],
  [
    'variables',
    'job',
    'variables.jsonl',
    '{"DOCUMENT":"REMINDER","VARIABLE":["TITLE","NAME","AMOUNT_1"]}\n{"DOCUMENT":"GREETING","VARIABLE":[]}\n',
  ],
])('examples/%s/%s.yaml', async (example, job, file, part) => {
  const folder = copyOf(example);
  const { code, err } = await folder.command('run', `@${job}.yaml`);
  expect(code, err).toBe(0);
  expect(folder.text(`out/${file}`)).toContain(part);
});

test('the example stage can keep duplicates', async () => {
  const folder = copyOf('variables');
  await folder.run(folder.text('job.yaml').replace('text: AB', 'text: AB, duplicates: true'));
  expect(folder.json('out/variables.jsonl')[0].VARIABLE).toEqual(['TITLE', 'NAME', 'AMOUNT_1', 'AMOUNT_1']);
});
