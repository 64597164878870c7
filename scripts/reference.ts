// Writes docs/job-reference.md, docs/commands.md and job.schema.json from the schemas and the command line. A test holds them current.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { runCommandLine } from '../cli/program.js';
import { jobKeys, outputKeys } from '../config/schema.js';
import { FORMATS, STAGES } from '../stages/registry.js';

const BANNER = '<!-- Written by `npm run docs`. To change it, change the descriptions in the code. -->';
const NOUNS = { string: 'text', integer: 'number', number: 'number', boolean: 'true, false', null: 'null' };

const branches = (schema) => (schema.anyOf ? schema.anyOf.flatMap(branches) : [schema]);

function valuesOf(schema) {
  const words = branches(schema).flatMap((one) => {
    if (one.enum || 'const' in one) return (one.enum ?? [one.const]).map(String);
    return one.type === 'array' ? 'list' : one.type === 'object' ? 'keys' : (NOUNS[one.type] ?? []);
  });
  return [...new Set(words)].join(', ');
}

function rowsOf(schema, prefix, nested) {
  return branches(schema).flatMap((one) => {
    if (one.items) return rowsOf(one.items, prefix, nested);
    const own = Object.entries(one.properties ?? {}).flatMap(([key, value]) => {
      const usual = 'default' in value ? ` Default: ${[value.default].flat().join(', ')}.` : '';
      const meaning = `${one.required?.includes(key) ? '**Required.** ' : ''}${value.description ?? ''}${usual}`;
      const row = `| \`${prefix}${key}\` | ${valuesOf(value)} | ${meaning.replaceAll('|', '\\|')} |`;
      return nested(prefix + key) ? [row, ...rowsOf(value, `${prefix}${key}.`, nested)] : [row];
    });
    const others = one.additionalProperties;
    if (!others) return own;
    return [
      ...own,
      ...(others.description
        ? [`| any name | ${valuesOf(others)} | ${others.description} |`]
        : rowsOf(others, `${prefix}NAME.`, nested)),
    ];
  });
}

/** `flat` matches the keys whose own keys are described elsewhere. */
function tableOf(schema, flat = /^$/) {
  const nested = (key) => !flat.test(key) && !/(header_offsets|cases|otherwise)$/.test(key);
  const rows = rowsOf(z.toJSONSchema(schema, { io: 'input' }), '', nested);
  return rows.length === 0 ? 'It has no keys.' : ['| Key | Values | Meaning |', '|---|---|---|', ...rows].join('\n');
}

const jobReference = () =>
  [
    '# Job reference',
    BANNER,
    'Every key of a job file. [Jobs](jobs.md) explains how they work together.',
    tableOf(jobKeys, /^input$/),
    '## input',
    tableOf(jobKeys.shape.input),
    '## Stages',
    ...STAGES.flatMap(({ name, options }) => [
      `### ${name}`,
      options.description,
      tableOf(options, /^(join.input|fields)$/),
    ]),
    '## Outputs',
    tableOf(z.object(outputKeys)),
    ...FORMATS.flatMap(({ name, extensions, options }) => [
      `### ${name}`,
      ...(extensions.length > 0
        ? [`The default for ${extensions.map((extension) => `\`${extension}\``).join(' and ')}.`]
        : []),
      name === 'tsv' ? 'It has the keys of csv.' : tableOf(options),
    ]),
  ].join('\n\n');

async function printed(...args) {
  let text = '';
  await runCommandLine(args, { out: (more) => (text += more), err: (more) => (text += more) });
  return text;
}

async function commands() {
  const overview = await printed('--help');
  const names = [...overview.split('Commands:')[1].matchAll(/^ {2}(?!help)(\w+)/gm)].map(([, name]) => name);
  const sections = [];
  for (const name of names)
    sections.push(
      `## ${name}`,
      `\`\`\`text\n${(await printed(name, '--help')).replace(/^ +-h, .*\n/m, '').replace(/\nOptions:\n$/, '')}\`\`\``,
    );
  return ['# Commands', BANNER, 'The exit codes are in [Jobs](jobs.md#exit-codes).', ...sections].join('\n\n');
}

export async function generated() {
  return {
    'docs/job-reference.md': `${jobReference()}\n`,
    'docs/commands.md': `${await commands()}\n`,
    'job.schema.json': await printed('schema'),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [name, text] of Object.entries(await generated())) writeFileSync(name, text);
