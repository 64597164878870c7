import { DefinitionError, JobError } from '../errors.js';

/** One definition, with the line on which it begins. `keyword` is that of a mainframe card, such as SUPDE. */
export interface Statement {
  readonly line: number;
  readonly text: string;
  readonly keyword?: string;
}

const MOST_SHOWN = 20;

/** Collects the faults of a definition file, so that the user sees them all at once. */
export class Complaints {
  private readonly found: string[] = [];

  constructor(private readonly file: string) {}

  add(line: number, message: string): void {
    this.found.push(`${this.file}:${line}: ${message}`);
  }

  /** Runs `work`, and keeps any JobError from it as a complaint about `line`. */
  at(line: number, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      this.add(line, error.message);
    }
  }

  raise(): void {
    if (this.found.length === 0) return;
    const more = this.found.length > MOST_SHOWN ? [`... and ${this.found.length - MOST_SHOWN} more.`] : [];
    throw new DefinitionError([...this.found.slice(0, MOST_SHOWN), ...more].join('\n'));
  }
}

/** A piece of a user's file, safe and short enough to quote. */
export function excerpt(text: string): string {
  const plain = text.trim().replace(/\p{C}/gu, '?');
  return `"${plain.length > 60 ? `${plain.slice(0, 60)}...` : plain}"`;
}
