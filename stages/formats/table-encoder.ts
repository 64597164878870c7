import { ByteSink } from '../../adabas/byte-sink.js';
import type { Layout } from '../../adabas/layout.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { type Batch, point } from '../batch.js';
import type { Shape } from '../tuned/program.js';
import { tunedWrite } from '../tuned/write.js';
import { type Encoder, type Held, siftUpTo } from './format.js';
import type { Showing } from './shown.js';
import { type Row, rowWalker, type Table } from './tables.js';

export type RowWriter = (cursor: Cursor, row: Row) => void;
type WriterFor = (table: Table, sink: ByteSink) => RowWriter;

export type TableEncoder = Encoder['encode'];

/** By the tuned path if there is a `shape` for it, and else by the general path's row writers. */
export function tableEncoder(
  tables: readonly Table[],
  how: Showing,
  writerFor: WriterFor,
  shape?: Shape,
): TableEncoder {
  const sift = siftUpTo(how.layout);
  const tuned = shape && tunedWrite(tables, how, shape);
  let made: GeneralTables | undefined;
  const general = () => (made ??= new GeneralTables(tables, how.layout, writerFor));

  return (batch) => {
    let written = tuned?.(batch);
    if (!written) {
      const kept = sift(batch, (record) => general().add(batch, record));
      return { ...general().take(), kept };
    }
    const { faulty } = written;
    let kept = batch;
    // The general path says what is wrong with a record, so that both paths name the same of its faults.
    if (faulty.size > 0 || how.layout.limit !== undefined)
      kept = sift(batch, (record) => void (faulty.has(record) && general().add(batch, record)));
    if (kept !== batch) {
      how.notes.take();
      written = tuned?.(kept);
    }
    if (!written || written.faulty.size > 0) throw new Error('The two paths disagree on a record.');
    return { parts: written.parts, rows: written.rows, kept };
  };
}

/** Writes each table's rows to a sink of its own. */
class GeneralTables {
  private readonly sinks: ByteSink[];
  private readonly walkers: ((cursor: Cursor) => number)[];
  private readonly rows: number[];
  /** By table: where the record at hand began, and its rows. */
  private readonly marks: Float64Array;
  private readonly added: Int32Array;
  private readonly cursor = new Cursor();

  constructor(tables: readonly Table[], layout: Layout, writerFor: WriterFor) {
    this.sinks = tables.map(() => new ByteSink());
    this.walkers = tables.map((table, at) => rowWalker(table, layout, writerFor(table, this.sinks[at])));
    this.rows = tables.map(() => 0);
    [this.marks, this.added] = [new Float64Array(tables.length), new Int32Array(tables.length)];
  }

  /** A record that is rejected leaves nothing in any table. */
  add(batch: Batch, record: number): void {
    const { sinks, walkers, rows, marks, added } = this;
    const cursor = point(this.cursor, batch, record);
    let table = 0;
    try {
      for (; table < walkers.length; table++) {
        marks[table] = sinks[table].at;
        rows[table] += added[table] = walkers[table](cursor);
      }
    } catch (error) {
      sinks[table].at = marks[table];
      while (table-- > 0) [sinks[table].at, rows[table]] = [marks[table], rows[table] - added[table]];
      throw error;
    }
  }

  take(): Held {
    const rows = [...this.rows];
    this.rows.fill(0);
    return { parts: this.sinks.map((sink) => (sink.at > 0 ? sink.take() : undefined)), rows };
  }
}
