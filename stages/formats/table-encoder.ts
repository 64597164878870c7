import { ByteSink } from '../../adabas/byte-sink.js';
import { type Layout } from '../../adabas/layout.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { type Batch, point } from '../batch.js';
import { type Encoded, siftUpTo } from './format.js';
import { type Row, rowWalker, type Table } from './tables.js';

export type RowWriter = (cursor: Cursor, row: Row) => void;

/** Writes each table's rows to a sink of its own. A record that is rejected leaves nothing in any of them. */
export function tableEncoder(
  tables: readonly Table[],
  layout: Layout,
  writerFor: (table: Table, sink: ByteSink) => RowWriter,
): (batch: Batch) => Encoded {
  const sinks = tables.map(() => new ByteSink());
  const walkers = tables.map((table, at) => rowWalker(table, layout, writerFor(table, sinks[at])));
  const [marks, added] = [new Float64Array(tables.length), new Int32Array(tables.length)];
  const cursor = new Cursor();
  const sift = siftUpTo(layout);
  return (batch) => {
    const rows = tables.map(() => 0);
    const { count, tally } = sift(batch, (record) => {
      point(cursor, batch, record);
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
    });
    return { parts: sinks.map((sink) => (sink.at > 0 ? sink.take() : undefined)), rows, written: count, tally };
  };
}
