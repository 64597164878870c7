// One Parquet file: pages gathered into row groups, and the footer that says where they are.
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { release } from '../../release.js';
import type { Pages } from './pages.js';
import type { Leaf } from './schema.js';

type RowGroup = ParquetWriter['row_groups'][number];

export const MAGIC = Buffer.from('PAR1');

export class ParquetFile {
  /** Bytes that wait for their row group. */
  held = 0;
  private waiting: Pages[] = [];
  private readonly groups: RowGroup[] = [];
  private size = MAGIC.length;

  constructor(
    private readonly schema: SchemaElement[],
    private readonly leaves: readonly Leaf[],
  ) {}

  add(pages: Pages): void {
    if (pages.rows === 0) return;
    this.waiting.push(pages);
    this.held += pages.bytes.length + this.leaves.length * 24;
  }

  takeGroup(): Buffer {
    const { waiting } = this;
    const total = (of: (pages: Pages) => number) => waiting.reduce((sum, pages) => sum + of(pages), 0);
    const group = Buffer.allocUnsafeSlow(total(({ bytes }) => bytes.length));
    if (waiting.length === 0) return group;
    let at = 0;
    const columns = this.leaves.map(({ path, type }, leaf): RowGroup['columns'][number] => {
      const start = at;
      for (const { bytes, ends } of waiting) {
        const page = bytes.subarray(ends[leaf - 1] ?? 0, ends[leaf]);
        group.set(page, at);
        at += page.length;
      }
      const offset = BigInt(this.size + start);
      return {
        file_offset: offset,
        meta_data: {
          type: type.type ?? 'BYTE_ARRAY',
          encodings: ['PLAIN', 'RLE'],
          path_in_schema: path,
          codec: 'SNAPPY',
          num_values: BigInt(total(({ entries }) => entries[leaf])),
          total_uncompressed_size: BigInt(total(({ sizes }) => sizes[leaf])),
          total_compressed_size: BigInt(at - start),
          data_page_offset: offset,
        },
      };
    });
    const uncompressed = columns.reduce((sum, column) => sum + (column.meta_data?.total_uncompressed_size ?? 0n), 0n);
    this.groups.push({ columns, total_byte_size: uncompressed, num_rows: BigInt(total(({ rows }) => rows)) });
    release(waiting.map(({ bytes }) => bytes));
    [this.waiting, this.held, this.size] = [[], 0, this.size + at];
    return group;
  }

  /** The last row group and the footer. */
  end(): Buffer {
    const [group, bytes] = [this.takeGroup(), new ByteWriter()];
    const writer = new ParquetWriter({ writer: bytes, schema: this.schema, createdBy: 'adaflow' });
    writer.row_groups = this.groups;
    writer.num_rows = this.groups.reduce((sum, { num_rows: rows }) => sum + rows, 0n);
    void writer.finish();
    return Buffer.concat([group, bytes.getBytes().subarray(MAGIC.length)]);
  }
}
