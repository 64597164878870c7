import pLimit from 'p-limit';
import type { StagedFile, StageOptions } from './connector.js';
import { connectorFor } from './locations.js';
import type { Database } from './postgres.js';

/** Closing waits for the disk or the network, so a few at once pay. Thousands of child tables at once would not. */
const AT_ONCE = 8;

/** The files and tables of one run. They all appear, or none does. */
export class Publication {
  private readonly files: StagedFile[] = [];
  private readonly closed = new Set<StagedFile>();
  private readonly databases = new Map<string, Database>();
  private readonly limit = pLimit(AT_ONCE);
  private staging: Promise<unknown> = Promise.resolve();

  stage(location: string, options?: StageOptions): Promise<StagedFile> {
    return this.inTurn(async () => this.add(await (await connectorFor(location)).stage(location, options)));
  }

  /** Has an earlier run's file removed. Answers whether there is one. */
  retire(location: string): Promise<boolean> {
    return this.inTurn(async () => {
      const file = await (await connectorFor(location)).retire(location);
      return Boolean(file && this.add(file));
    });
  }

  /** Outputs with the same URL share a transaction. */
  database(url: string): Promise<Database> {
    return this.inTurn(async () => {
      const database = this.databases.get(url) ?? (await (await import('./postgres.js')).Database.connect(url));
      this.databases.set(url, database);
      return database;
    });
  }

  async close(file: StagedFile): Promise<void> {
    if (!this.closed.has(file)) await this.limit(() => (this.closed.add(file), file.close()));
  }

  /** Files come first, in the order of staging, because `discard` can take them back and a commit it cannot. */
  async publish(): Promise<void> {
    const results = await Promise.allSettled(this.files.map((file) => this.close(file)));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    for (const database of this.databases.values()) await database.close();
    for (const file of this.files) await file.publish();
    for (const database of this.databases.values()) await database.commit();
    await Promise.allSettled(this.files.splice(0).map((file) => this.limit(() => file.settle())));
  }

  /** Answers what could not be undone. */
  async discard(): Promise<unknown[]> {
    await this.staging;
    await Promise.all([...this.databases.values()].map((database) => database.discard()));
    const failures: unknown[] = [];
    for (const file of this.files.splice(0).reverse())
      await file.discard().catch((error: unknown) => failures.push(error));
    return failures;
  }

  private add(file: StagedFile): StagedFile {
    this.files.push(file);
    return file;
  }

  /** One after the other, so that the file that made a folder is known, and removes it last. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.staging.then(work);
    this.staging = result.catch(() => undefined);
    return result;
  }
}
