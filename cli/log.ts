// What a command says while it works: text for people, or JSON lines for a log collector.
import type { Attempt } from '../pipeline/run-job.js';
import type { Progress } from '../pipeline/run.js';
import { CLEAR_LINE, progressLine } from './progress.js';
import { showSummary, verdict } from './show-summary.js';
import { printable, showError, showWarnings, type Terminal } from './terminal.js';

export interface LogFlags {
  readonly log?: 'text' | 'json';
  readonly quiet?: boolean;
}

export interface Log {
  event(event: string, message: string): void;
  /** Answers what shows the job's progress. */
  started(job: string): ((progress: Progress) => void) | undefined;
  ended(attempt: Attempt): void;
}

const JSON_PROGRESS_SECONDS = 30;

/** With `several` jobs at once, each gets a line in place of a bar and a table. */
export function logFor({ log, quiet }: LogFlags, terminal: Terminal, several = false): Log {
  if (log === 'json') return jsonLog(terminal, quiet);
  const columns = quiet || several ? undefined : terminal.columns;
  return {
    event: (event, message) =>
      (!quiet || event === 'failed' || event === 'warning') && terminal.err(`${event}: ${printable(message)}\n`),
    started() {
      const since = Date.now();
      return columns
        ? (progress) => terminal.err(progressLine(progress, (Date.now() - since) / 1000, columns))
        : undefined;
    },
    ended({ summary, error }) {
      if (columns) terminal.err(CLEAR_LINE);
      const brief = [...summary.warnings, ...(quiet && summary.exit_code ? [verdict(summary)] : [])];
      const unpublished =
        summary.exit_code === 2 || / had been (replaced|committed) by then/.test(summary.error ?? '')
          ? ''
          : 'Nothing was published.\n';
      const text = error
        ? showWarnings(summary.warnings) + showError(error) + unpublished
        : quiet || several
          ? showWarnings(brief)
          : showSummary(summary);
      terminal.err(several && text ? `${printable(summary.job ?? '')}:\n${text.replace(/^(?=.)/gm, '  ')}` : text);
    },
  };
}

function jsonLog(terminal: Terminal, quiet = false): Log {
  const line = (level: 'info' | 'warning' | 'error', event: string, fields: object) =>
    void (
      (!quiet || level !== 'info') &&
      terminal.err(`${JSON.stringify({ time: new Date().toISOString(), level, event, ...fields })}\n`)
    );
  return {
    event: (event, message) =>
      line(event === 'failed' ? 'error' : event === 'warning' ? 'warning' : 'info', event, { message }),
    started(job) {
      line('info', 'started', { job });
      let last = Date.now();
      return ({ bytes, totalBytes, records }) => {
        if (Date.now() - last < JSON_PROGRESS_SECONDS * 1000) return;
        last = Date.now();
        line('info', 'progress', { job, bytes, total_bytes: totalBytes, records });
      };
    },
    ended({ summary }) {
      const { job, status, exit_code: code, error } = summary;
      for (const message of summary.warnings) line('warning', 'warning', { job, message });
      line(error ? 'error' : code ? 'warning' : 'info', status, {
        job,
        exit_code: code,
        message: error ?? verdict(summary),
        summary,
      });
    },
  };
}
