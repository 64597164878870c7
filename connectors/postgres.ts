// One connection and one transaction for all that a run writes to a database. Whatever ends the run early, the server
// rolls it back, staging tables included.
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { AdaflowError, DataError, EnvironmentError, JobError, messageOf } from '../adabas/errors.js';
import type { TableLoad } from '../adabas/table-load.js';
import { showLocation } from './locations.js';

export class Database {
  committed = false;
  private readonly loads: TableLoad[] = [];
  /** A connection does one thing at a time. */
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly client: pg.Client,
    readonly name: string,
  ) {}

  static async connect(url: string): Promise<Database> {
    const client = new pg.Client({
      connectionString: url,
      application_name: 'adaflow',
      connectionTimeoutMillis: 30_000,
      keepAlive: true,
    });
    // A lost connection shows in the next statement.
    client.on('error', () => undefined);
    const database = new Database(client, showLocation(url));
    await database
      .inTurn(async () => {
        await client.connect();
        await client.query('BEGIN; SET LOCAL idle_in_transaction_session_timeout = 0');
      })
      .catch(async (error: unknown) => {
        await database.discard();
        throw error;
      });
    return database;
  }

  /** Answers a function for each table, which takes whole rows. */
  async begin(load: TableLoad): Promise<((rows: Buffer) => Promise<void>)[]> {
    this.loads.push(load);
    for (const { sql, unless, complaint } of load.prepare) {
      if (unless && (await this.rows(unless)).length > 0) continue;
      const found = await this.rows(sql);
      if (complaint && found.length > 0)
        throw new JobError(`${this.name}: ${complaint}: ${found.flat().sort().join(', ')}.`);
    }
    return load.copies.map((copy) => (rows) => this.inTurn(() => pipeline([rows], this.client.query(copyFrom(copy)))));
  }

  /** All that can fail but the commit. The old tables are locked only by its last statements. */
  async close(): Promise<void> {
    for (const step of ['complete', 'swap'] as const)
      for (const sql of this.loads.flatMap((load) => load[step])) await this.rows(sql);
  }

  async commit(): Promise<void> {
    await this.rows('COMMIT');
    this.committed = true;
    await this.discard();
  }

  async discard(): Promise<void> {
    await this.client.end().catch(() => undefined);
  }

  async rows(text: string): Promise<string[][]> {
    const { rows = [] } = await this.inTurn(() => this.client.query<string[]>({ text, rowMode: 'array' }));
    return rows;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work).catch((error: unknown) => Promise.reject(this.explained(error)));
    this.queue = result;
    return result;
  }

  private explained(error: unknown): Error {
    if (error instanceof AdaflowError) return error;
    const { code = '', detail = '' } = error as Partial<pg.DatabaseError>;
    const advice = ADVICE[code] ?? '';
    const message = [`${this.name}: ${messageOf(error) || code}.`, detail, advice].filter(Boolean).join(' ');
    return /^2[23]\w{3}$/.test(code) ? new DataError(message) : new EnvironmentError(message);
  }
}

const ADVICE: Record<string, string | undefined> = {
  '23505': 'Two records have one key. If they are meant to be different, give them new ISNs with reorg.',
  '2BP01': 'replace drops the tables. Drop what depends on them first, or empty them and use mode: append.',
  '3F000': 'Create the schema first.',
  '28P01': 'Give the password in PGPASSWORD, or in the URL.',
  ECONNREFUSED: 'Check the host and the port.',
};
