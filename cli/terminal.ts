import { AdaflowError } from '../adabas/errors.js';
import { showNumber } from '../adabas/phrases.js';

export interface Terminal {
  readonly out: (text: string) => void;
  readonly err: (text: string) => void;
  /** The width of standard error, if someone is watching it. */
  readonly columns?: number;
}

export const terminal: Terminal = {
  out: (text) => void process.stdout.write(text),
  err: (text) => void process.stderr.write(text),
  columns: process.stderr.isTTY ? process.stderr.columns || 80 : undefined,
};

export function showError(error: unknown): string {
  if (error instanceof AdaflowError) return `${printable(error.message)}\n`;
  return `This is a fault in adaflow. Please report it with the following:\n${error instanceof Error ? error.stack : String(error)}\n`;
}

export function showWarnings(warnings: Iterable<string>): string {
  return [...warnings].map((warning) => `Warning: ${printable(warning)}\n`).join('');
}

/** Data that reaches a message must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '\ufffd');
}

/** Numbers are aligned to the right, and text to the left. */
export function table(rows: readonly (readonly (string | number)[])[], indent = ''): string {
  const texts = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? showNumber(cell) : printable(cell))));
  const widths: number[] = [];
  for (const row of texts) row.forEach((text, column) => (widths[column] = Math.max(widths[column] ?? 0, text.length)));
  const numeric = widths.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  const line = (row: string[]) =>
    row.map((text, column) => text[numeric[column] ? 'padStart' : 'padEnd'](widths[column])).join('  ');
  return texts.map((row) => `${indent}${line(row).trimEnd()}\n`).join('');
}

export function showSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return power === 0 ? `${bytes} bytes` : `${(bytes / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}
