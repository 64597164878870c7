import type { Publication } from '../connectors/publication.js';
import type { OutputFile } from '../stages/formats/format.js';
import { numbered, type Split } from '../stages/formats/split.js';
import { FileSink, type SinkOptions } from './file-sink.js';

/** One table in numbered files, each with the head. */
export class SplitSink {
  readonly files: FileSink[] = [];
  /** Of the file at hand, before any compression. */
  private bytes = 0;

  constructor(
    private readonly publication: Publication,
    private readonly file: OutputFile,
    private readonly split: Split,
    private readonly options: SinkOptions & { owner: string },
  ) {}

  async open(): Promise<void> {
    await this.files.at(-1)?.close();
    const { head = Buffer.alloc(0) } = this.file;
    const sink = await FileSink.open(
      this.publication,
      numbered(this.file.location, this.files.length + 1),
      this.options,
    );
    this.files.push(sink);
    this.bytes = head.length;
    await sink.write(head);
  }

  async write(part: Buffer, rows: number): Promise<void> {
    const { rows: mostRows = Infinity, bytes: mostBytes = Infinity, rowEnd } = this.split;
    for (let start = 0; rows > 0;) {
      const sink = this.files[this.files.length - 1];
      const fits = (count: number, end: number) =>
        sink.rows + count <= mostRows && this.bytes + end - start <= mostBytes;
      let [taken, end] = fits(rows, part.length) ? [rows, part.length] : [0, start];
      // A file takes at least one row, however long that is.
      for (let next; taken < rows && (fits(taken + 1, (next = rowEnd(part, end))) || sink.rows + taken === 0); taken++)
        end = next;
      await sink.write(part.subarray(start, end), taken);
      this.bytes += end - start;
      [start, rows] = [end, rows - taken];
      if (rows > 0) await this.open();
    }
  }

  /** An earlier run may have had more files, and whoever reads them all must not get its rows too. */
  async close(): Promise<void> {
    await this.files.at(-1)?.close();
    for (
      let number = this.files.length + 1;
      await this.publication.retire(numbered(this.file.location, number), this.options.owner);
    )
      number++;
  }
}
