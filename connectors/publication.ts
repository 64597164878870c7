import pLimit from 'p-limit';
import { type StagedFile } from './connector.js';
import { connectorFor } from './locations.js';

/** Closing waits for the disk or the network, so a few at once pay. Thousands of child tables at once would not. */
const AT_ONCE = 8;

/** The files of one run. They all appear, or none does. */
export class Publication {
  private readonly files: StagedFile[] = [];
  private readonly closed = new Set<StagedFile>();
  private readonly limit = pLimit(AT_ONCE);
  private staging: Promise<unknown> = Promise.resolve();

  stage(location: string, options?: { executable?: boolean }): Promise<StagedFile> {
    // One after the other, so that the file that made a folder is known, and removes it last.
    const staged = this.staging.then(async () => {
      const file = await (await connectorFor(location)).stage(location, options);
      this.files.push(file);
      return file;
    });
    this.staging = staged.catch(() => undefined);
    return staged;
  }

  async close(file: StagedFile): Promise<void> {
    if (!this.closed.has(file)) await this.limit(() => (this.closed.add(file), file.close()));
  }

  /** In the order of staging. If it fails, `discard` takes back what it did. */
  async publish(): Promise<void> {
    const results = await Promise.allSettled(this.files.map((file) => this.close(file)));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    for (const file of this.files) await file.publish();
    await Promise.allSettled(this.files.splice(0).map((file) => this.limit(() => file.settle())));
  }

  /** Answers what could not be undone. */
  async discard(): Promise<unknown[]> {
    await this.staging;
    const failures: unknown[] = [];
    for (const file of this.files.splice(0).reverse())
      await file.discard().catch((error: unknown) => failures.push(error));
    return failures;
  }
}
