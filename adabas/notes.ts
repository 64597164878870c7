import { describe, type Entry } from './fdt.js';

/** Something that happened to a value or a record and that the summary counts. */
export interface Note {
  readonly code: 'truncated' | 'rounded' | 'replaced' | 'dropped' | 'assumed' | 'suspect' | 'skipped' | 'ignored';
  readonly message: string;
  readonly field?: string;
}

/** Counts notes until a stage hands them on with its batch. */
export class Notes {
  private counts = new Map<Note, number>();

  /** A function to call each time the thing happens. */
  counter(code: Note['code'], message: string, entry?: Entry): (times?: number) => void {
    const note: Note = { code, message, field: entry && describe(entry) };
    return (times = 1) => void this.counts.set(note, (this.counts.get(note) ?? 0) + times);
  }

  take(): (Note & { count: number })[] {
    const taken = [...this.counts].filter(([, count]) => count > 0).map(([note, count]) => ({ ...note, count }));
    this.counts.clear();
    return taken;
  }
}
