// One Parquet file, a row group at a time. A group is written as if the file began with it, so that groups can be made
// anywhere; `place` then moves its offsets to where it really is.
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import type { Cursor } from '../../../adabas/records/value-index.js';
import type { Row } from '../tables.js';
import type { ParquetColumn } from './schema.js';

export type RowGroup = ParquetWriter['row_groups'][number];

export const MAGIC = Buffer.from('PAR1');

export class ParquetFile {
  /** By column, the values that wait for their group. */
  private values: unknown[][];
  private readonly schema: SchemaElement[];
  private readonly groups: RowGroup[] = [];
  private size = 0n;

  constructor(private readonly columns: readonly ParquetColumn[]) {
    this.values = columns.map(() => []);
    this.schema = [{ name: 'root', num_children: columns.length }, ...columns.flatMap(({ schema }) => schema)];
  }

  get rows(): number {
    return this.values[0].length;
  }

  readonly addRow = (cursor: Cursor, row: Row): void => {
    this.columns.forEach(({ read }, at) => this.values[at].push(read(cursor, row)));
  };

  /** Takes back the rows of a record that was rejected. */
  cutTo(rows: number): void {
    for (const values of this.values) values.length = rows;
  }

  takeGroup(): { bytes: Buffer; group: RowGroup } | undefined {
    if (this.rows === 0) return undefined;
    const { writer, take } = this.open();
    const columnData = this.columns.map(({ name }, at) => ({ name, data: this.values[at], offsetIndex: false }));
    void writer.write({ columnData, rowGroupSize: this.rows });
    this.values = this.columns.map(() => []);
    return { bytes: take(), group: writer.row_groups[0] };
  }

  place(group: RowGroup): void {
    for (const column of group.columns) {
      const { meta_data: meta } = column;
      column.file_offset += this.size;
      if (meta) meta.data_page_offset += this.size;
      if (meta?.dictionary_page_offset !== undefined) meta.dictionary_page_offset += this.size;
    }
    this.size += group.total_compressed_size ?? 0n;
    this.groups.push(group);
  }

  footer(): Buffer {
    const { writer, take } = this.open();
    writer.row_groups = this.groups;
    writer.num_rows = this.groups.reduce((sum, group) => sum + group.num_rows, 0n);
    void writer.finish();
    return take();
  }

  private open(): { writer: ParquetWriter; take: () => Buffer } {
    const bytes = new ByteWriter();
    const writer = new ParquetWriter({
      writer: bytes,
      schema: this.schema,
      statisticsTruncateLength: 32,
      createdBy: 'adaflow',
    });
    return { writer, take: () => Buffer.from(bytes.getBytes().subarray(MAGIC.length)) };
  }
}
