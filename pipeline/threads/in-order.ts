import type { Take } from '../flow.js';
import type { Results } from './messages.js';

/** Hands results on in the order in which they were asked for. */
export class InOrder {
  private readonly written: Promise<void>[] = [];
  private stopped = false;
  fail?: (error: unknown) => void;
  readonly failed = new Promise<never>((_, reject) => (this.fail = reject));

  constructor(
    private readonly take: Take,
    private readonly most: number,
  ) {}

  /** Waits while too much is unwritten, which bounds the memory. */
  async add(results: Promise<Results>): Promise<void> {
    results.catch(() => undefined);
    const write = async (before?: Promise<void>) => {
      await before;
      for (const [at, encoded] of (await results).entries()) if (!this.stopped) await this.take(at, encoded);
    };
    const done = write(this.written.at(-1));
    done.catch((error: unknown) => this.fail?.(error));
    if (this.written.push(done) > this.most) await this.written.shift();
    if (this.stopped) throw new Error('The run has ended.');
  }

  async end(): Promise<void> {
    await this.written.at(-1);
  }

  stop(): void {
    this.stopped = true;
  }
}
