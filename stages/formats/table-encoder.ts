import { ByteSink } from '../../adabas/byte-sink.js';
import type { Layout } from '../../adabas/layout.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { point } from '../batch.js';
import type { Shape } from '../tuned/program.js';
import { tunedEncoder } from '../tuned/write.js';
import { type Encoder, type Sift, siftUpTo } from './format.js';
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
  const tuned = shape && tunedEncoder(tables, how, shape, sift);
  let general: TableEncoder | undefined;
  return (batch) => tuned?.(batch) ?? (general ??= generalEncoder(tables, how.layout, writerFor, sift))(batch);
}

/** Writes each table's rows to a sink of its own. A record that is rejected leaves nothing in any of them. */
function generalEncoder(tables: readonly Table[], layout: Layout, writerFor: WriterFor, sift: Sift): TableEncoder {
  const sinks = tables.map(() => new ByteSink());
  const walkers = tables.map((table, at) => rowWalker(table, layout, writerFor(table, sinks[at])));
  const [marks, added] = [new Float64Array(tables.length), new Int32Array(tables.length)];
  const cursor = new Cursor();
  return (batch) => {
    const rows = tables.map(() => 0);
    const kept = sift(batch, (record) => {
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
    return {
      parts: sinks.map((sink) => (sink.at > 0 ? sink.take() : undefined)),
      rows,
      kept,
    };
  };
}
