import { type Publication } from '../connectors/publication.js';
import { type Encoded, type OutputFile } from '../stages/formats/format.js';
import { FileSink } from './file-sink.js';

/** The files of one output, and the count of its records. */
export class OutputSink {
  readonly counts = { read: 0, added: 0, written: 0, filtered: 0, rejected: 0 };
  readonly files: FileSink[] = [];

  constructor(private readonly publication: Publication) {}

  async open(files: readonly OutputFile[]): Promise<void> {
    for (const { location, executable, head } of files) {
      const sink = await FileSink.open(this.publication, location, executable);
      this.files.push(sink);
      if (head) await sink.write(head);
    }
  }

  async write({ parts, rows, others = [], written, tally }: Encoded): Promise<void> {
    const { counts } = this;
    counts.written += written;
    for (const key of ['read', 'added', 'filtered', 'rejected'] as const) counts[key] += tally[key];
    for (const [at, part] of parts.entries()) {
      this.files[at].rows += rows[at] ?? 0;
      if (part) await this.files[at].write(part);
    }
    for (const { location, bytes } of others) {
      const sink = await FileSink.open(this.publication, location);
      await sink.write(bytes);
      await sink.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.files.map((file) => file.close()));
  }
}
