import { showNumber } from '../adabas/phrases.js';
import type { Progress } from '../pipeline/run.js';
import { showSize } from './terminal.js';

const BAR = 24;
export const CLEAR_LINE = '\r\u001b[K';

export function progressLine({ bytes, totalBytes, records }: Progress, seconds: number, columns: number): string {
  const rate = bytes / Math.max(seconds, 0.001);
  const parts = [`${showNumber(records)} records`, `${showSize(Math.round(rate))}/s`];
  if (totalBytes) {
    const share = Math.min(bytes / totalBytes, 1);
    const left = Math.max(Math.round((totalBytes - bytes) / Math.max(rate, 1)), 0);
    parts.unshift(`[${'#'.repeat(Math.round(share * BAR)).padEnd(BAR, '-')}] ${Math.floor(share * 100)}%`);
    if (bytes > 0) parts.push(`${left < 120 ? `${left} s` : `${Math.round(left / 60)} min`} left`);
  } else parts.unshift(showSize(bytes));
  return CLEAR_LINE + parts.join('  ').slice(0, columns - 1);
}
