import pLimit from 'p-limit';
import { EnvironmentError } from '../adabas/errors.js';
import type { Connector, StagedFile, StageOptions } from './connector.js';
import { lock, type Lock } from './lock.js';
import type { Database } from './postgres.js';
import type { Storage } from './storage.js';

/** Closing waits for the disk or the network, so a few at once pay. Thousands of child tables at once would not. */
const AT_ONCE = 8;

/** The files and tables of one run. They all appear, or none does. */
export class Publication {
  private readonly files: StagedFile[] = [];
  private readonly closed = new Set<StagedFile>();
  private readonly databases = new Map<string, Database>();
  private readonly locks: Lock[] = [];
  private readonly limit = pLimit(AT_ONCE);
  private staging: Promise<unknown> = Promise.resolve();
  private ended = false;

  constructor(private readonly storage: Storage) {}

  /** Locks these outputs, and clears away what a killed run left of them. */
  async claim(owners: readonly string[]): Promise<void> {
    const byConnector = new Map<Connector, string[]>();
    for (const owner of owners.toSorted()) {
      this.locks.push(await lock(this.storage, owner));
      const connector = await this.storage.connector(owner);
      byConnector.set(connector, [...(byConnector.get(connector) ?? []), owner]);
    }
    for (const [connector, own] of byConnector) await connector.recover(own);
  }

  stage(location: string, options?: StageOptions): Promise<StagedFile> {
    return this.inTurn(async () => {
      const file = await (await this.storage.connector(location)).stage(location, options);
      this.files.push(file);
      return file;
    });
  }

  /** Has an earlier run's file removed. Answers whether there is one. */
  retire(location: string, owner: string): Promise<boolean> {
    return this.inTurn(async () => {
      const file = await (await this.storage.connector(location)).retire(location, owner);
      if (file) this.files.unshift(file);
      return Boolean(file);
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

  /** What `discard` can take back comes first, and `last` after all else. `signal` is heeded until the first is published. */
  async publish({ last, signal }: { last?: StagedFile; signal?: AbortSignal } = {}): Promise<void> {
    const { files } = this;
    const databases = [...this.databases.values()];
    const stop = () => databases.forEach((database) => void database.discard());
    signal?.addEventListener('abort', stop);
    try {
      await allOrFirstError(files.map((file) => this.close(file)));
      for (const database of databases) await database.close();
    } finally {
      signal?.removeEventListener('abort', stop);
    }
    for (const held of this.locks) await held.confirm();
    await allOrFirstError(files.map((file) => this.limit(async () => file.ready?.())));
    signal?.throwIfAborted();

    const others = files.filter((file) => file !== last);
    for (const file of others) if (file.ready) await file.publish();
    for (const file of others) if (!file.ready) await file.publish();
    for (const database of databases) await database.commit();
    await last?.publish();
    await Promise.allSettled(files.splice(0).map((file) => this.limit(async () => file.settle?.())));
    await this.unlock();
  }

  /** Answers what could not be undone. */
  async discard(): Promise<unknown[]> {
    this.ended = true;
    await this.staging;
    const failures: unknown[] = [];
    for (const database of this.databases.values()) {
      if (database.committed)
        failures.push(new EnvironmentError(`The tables in ${database.name} had been committed by then.`));
      await database.discard();
    }
    for (const file of this.files.splice(0).reverse())
      await file.discard().catch((error: unknown) => failures.push(error));
    await this.unlock();
    return failures;
  }

  /** A lock that cannot be removed lapses. */
  private async unlock(): Promise<void> {
    for (const held of this.locks.splice(0).reverse()) await held.release().catch(() => undefined);
  }

  /** One after the other, so that the file that made a folder is known, and removes it last. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.staging.then(() =>
      this.ended ? Promise.reject(new EnvironmentError('The run has ended.')) : work(),
    );
    this.staging = result.catch(() => undefined);
    return result;
  }
}

async function allOrFirstError(work: Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(work)) if (result.status === 'rejected') throw result.reason;
}

/** Publishes one file by itself, without a lock. */
export async function writeWhole(
  storage: Storage,
  location: string,
  fill: (file: StagedFile) => Promise<void>,
): Promise<void> {
  const publication = new Publication(storage);
  try {
    await fill(await publication.stage(location));
    await publication.publish();
  } finally {
    await publication.discard();
  }
}
