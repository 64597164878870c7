import { showKeys } from '../adabas/input/reading.js';
import { showCount, showNumber } from '../adabas/phrases.js';
import type { Summary } from '../pipeline/summary.js';
import { showSize, showWarnings, table } from './terminal.js';

/** Files that are listed one by one. The JSON has them all. */
const MOST_FILES = 30;

export function showSummary(summary: Summary): string {
  const { input, outputs, notes, reports, shards } = summary;
  if (summary.status === 'skipped') return `${verdict(summary)}\n`;
  const added = outputs.some((output) => output.added > 0);
  const counts = table([
    ['Output', 'read', ...(added ? ['added'] : []), 'written', 'filtered', 'rejected'],
    ...outputs.map((one) => [one.to, one.read, ...(added ? [one.added] : []), one.written, one.filtered, one.rejected]),
  ]);
  const files = outputs.flatMap((output) => output.files);
  const listed = table([
    ['File', 'rows', 'bytes'],
    ...files.slice(0, MOST_FILES).map(({ to, rows, bytes }) => [to, rows, bytes]),
  ]);
  const sections = [
    input && showInput(input),
    counts,
    listed + (files.length > MOST_FILES ? `... and ${files.length - MOST_FILES} more\n` : ''),
    table(
      notes.map(({ count, code, stage = '', field, message }) => [
        count,
        code,
        stage,
        field ? `${field}: ${message}` : message,
      ]),
    ),
    ...reports.flatMap(({ stage, figures, tables = [] }) => [
      `${stage}\n${table(
        Object.entries(figures).map(([name, figure]) => [name.replaceAll('_', ' '), figure]),
        '  ',
      )}`,
      ...tables.map(
        ({ title, rows }) =>
          `${title}\n${table([Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row))], '  ')}`,
      ),
    ]),
    shards && `${showCount(shards.total, 'shard')}, ${shards.reused} of them from an earlier run.\n`,
    showWarnings(summary.warnings),
    `${verdict(summary)}\n`,
  ];
  return sections.filter(Boolean).join('\n');
}

function showInput({ files, reading, detected }: NonNullable<Summary['input']>): string {
  const size = showSize(files.reduce((sum, { bytes }) => sum + bytes, 0));
  const keys = (wanted: boolean) =>
    showKeys(Object.fromEntries(Object.entries(reading).filter(([key]) => detected.includes(key) === wanted)));
  const rows = [
    ['Input', `${files.length === 1 ? files[0].from : showCount(files.length, 'file')} (${size})`],
    ['Detected', keys(true)],
    ['Read with', keys(false)],
  ];
  return table(rows.filter(([, text]) => text));
}

export function showJobs(summaries: readonly Summary[]): string {
  const rows = summaries.map(({ job = '', status, exit_code: code, read, rejected, outputs }) => [
    job,
    status,
    code,
    read,
    outputs.map(({ written }) => showNumber(written)).join(' / '),
    rejected,
  ]);
  return table([['Job', 'status', 'exit code', 'read', 'written', 'rejected'], ...rows]);
}

export function verdict({ status, seconds, rejected, rejects, exit_code: code }: Summary): string {
  if (status === 'skipped') return 'Skipped: nothing has changed since the last run.';
  const done = `Done in ${seconds.toFixed(1)} s`;
  if (rejected > 0) return `${done}, with ${showCount(rejected, 'rejected record')} in ${rejects}.`;
  return code === 0 ? `${done}.` : `${done}, but no record was written.`;
}
