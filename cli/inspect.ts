import { readingsOf } from '../adabas/codepages/variants.js';
import { JobError } from '../adabas/errors.js';
import { OPEN_FRAMINGS } from '../adabas/framing/framings.js';
import { type Head, Misfit } from '../adabas/input/detect.js';
import { ADASAV, mishapOf } from '../adabas/input/mishaps.js';
import { keysOf, showKeys } from '../adabas/input/reading.js';
import { framingsOf, likelyKind } from '../adabas/input/survey.js';
import { showCount, showNumber } from '../adabas/phrases.js';
import { examine, isBad, type RawRecord, rawRecords, sampleOf, textsOf, wrappersOf } from '../pipeline/examine.js';
import type { OpenInput } from '../pipeline/open-input.js';
import { showPlatform } from '../stages/convert.js';
import { type InputFlags, jobFor } from './input-flags.js';
import { showAnatomy, showDump, showValues } from './show-record.js';
import { printable, showSize, showWarnings, table, type Terminal } from './terminal.js';

const [FIRST_RECORDS, FIRST_VALUES] = [3, 60];

export async function inspect(
  path: string,
  flags: InputFlags & { record?: number },
  terminal: Terminal,
): Promise<number> {
  const examined = await examine(await jobFor(path, flags));
  const { file, head, backup, input, warnings } = examined;
  const section = (text: string) => text && terminal.out(`${printable(text)}\n`);
  const wrappers = (await wrappersOf(examined)).map(({ wrapper, dataSets }) => [
    'Wrapped in',
    wrapper + (dataSets ? `, with the data sets ${dataSets.list()}` : ''),
  ]);
  section(table([['File', `${head.name} (${showSize(file.size ?? 0)})`], ...wrappers]));
  if (backup)
    section(
      `An ADABCK backup of Adabas ${backup.version}, by its header. Its files:\n${table(
        backup.files.map(({ number, name }) => [number, name]),
        '  ',
      )}`,
    );
  if (!input) {
    if (flags.record) throw new JobError(`--record needs ${backup ? '--file' : '--fdt'}.`);
    section(backup ? 'To see the records of one, add --file.' : showSurvey(head));
    return 0;
  }
  const { obstacle, reading } = input;
  if (obstacle) section(`${obstacle.message}\n`);
  if (obstacle && !(obstacle instanceof Misfit && obstacle.closest)) return obstacle.exitCode;

  const { records, failure } = await sampleOf(input);
  section(showEvidence(input, records));
  if (!flags.record) section(records.slice(0, FIRST_RECORDS).map(showValues).join(''));
  const chosen = flags.record ? await recordAt(input, flags.record) : (records.find(isBad) ?? records.at(0));
  if (chosen) section(showAnatomy(chosen, reading.layout, flags.record || isBad(chosen) ? Infinity : FIRST_VALUES));
  if (reading.layout.platform.codepage.ebcdic) section(showLetters(textsOf(records)));
  if (failure) section(failure.message);
  terminal.err(showWarnings(warnings));
  return obstacle || failure ? 8 : 0;
}

async function recordAt(input: OpenInput, number: number): Promise<RawRecord> {
  for await (const record of rawRecords(input, number)) if (record.number === number) return record;
  throw new JobError(`The input has no record ${showNumber(number)}.`);
}

const KINDS = {
  compressed: 'an unload, or the output of ADACMP COMPRESS',
  decompressed: 'decompressed records',
  backup: 'a file of a backup',
};

function showEvidence({ reading, detected, obstacle }: OpenInput, records: readonly RawRecord[]): string {
  const [fitting, bad] = [records.filter(({ fault }) => !fault).length, records.filter(isBad).length];
  const lengths = records.map(({ bytes }) => bytes.length);
  const skipped = reading.kind === 'compressed' ? reading.preamble.records.length : 0;
  const evidence = [
    records.length > 0
      ? `${showCount(records.length, 'record')} of ${Math.min(...lengths)} to ${showNumber(Math.max(...lengths))} bytes follow one another without a gap`
      : 'it has no records',
    records.length > 0 &&
      `the FDT's fields fill ${fitting} of them exactly, and ${records.length - bad} have only valid values`,
    reading.layout.isns &&
      records.length > 0 &&
      `their ISNs begin ${records
        .slice(0, 5)
        .map(({ isn }) => isn)
        .join(', ')}`,
    skipped > 0 &&
      `${showCount(skipped, 'record')} before them ${skipped === 1 ? 'is' : 'are'} taken for the unload's FDT`,
    !obstacle && reading.kind !== 'backup' && detected.length > 0 && `no other ${detected.join(', ')} fits as well`,
  ].filter((line) => line !== false);
  return table([
    [obstacle ? 'Closest' : 'It holds', KINDS[reading.kind]],
    ['Read with', showKeys(keysOf(reading))],
    [
      'Written on',
      showPlatform(reading.layout.platform) + (reading.layout.platform.assumed ? ' (the code page is assumed)' : ''),
    ],
    ...evidence.map((line, at) => [at === 0 ? 'Evidence' : '', line]),
  ]);
}

function showSurvey(head: Head): string {
  const found = framingsOf(head);
  const mishap = mishapOf(head);
  const rows = found.map(({ framing, records, toTheEnd }) => {
    const lengths = records.map(({ length }) => length);
    const range = [Math.min, Math.max].map((pick) => showNumber(lengths.reduce((a, b) => pick(a, b)))).join(' to ');
    return [
      'Framing',
      `${framing}: ${showCount(records.length, 'record')} of ${range} bytes follow one another${toTheEnd ? ', up to the last byte' : ''}`,
    ];
  });
  const kind = found[0] && likelyKind(found[0]);
  const verdict =
    found.length > 0 && mishap !== ADASAV
      ? table([...rows, ...(kind ? [['Looks like', kind]] : [])])
      : mishap
        ? `No records: ${mishap}\n`
        : 'It has no record lengths. Either its records all have one length, or the transfer lost their RDWs (FTP: quote site rdw).\n';
  // Without the fields, text is known by letters in a row.
  const texts = head.bytes.toString('latin1').match(/[\x41-\xfe]{0,8}[\x81-\xa9\xc1-\xe9]{3}[\x41-\xfe]{0,16}/g) ?? [];
  return [
    verdict,
    `It begins:\n${showDump(head.bytes.subarray(0, 128))}`,
    found.length > 0 &&
      !OPEN_FRAMINGS.includes(found[0].framing) &&
      showLetters(texts.map((text) => Buffer.from(text, 'latin1'))),
    'To see its fields, add --fdt.',
  ]
    .filter(Boolean)
    .join('\n');
}

function showLetters(texts: Iterable<Buffer>): string {
  const rows = readingsOf(texts);
  if (rows.length === 0) return 'The text seen so far reads the same in all common code pages.\n';
  return `The code page is the one in which these words are right:\n${table(
    rows.map(({ pages, words }) => [...words, pages.join(', ')]),
    '  ',
  )}`;
}
