import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { type StagedFile } from '../connectors/connector.js';
import { type Publication } from '../connectors/publication.js';

/** Less than this waits for more: a child table can get a few bytes a batch. */
const LEAST = { plain: 64 * 1024, gzip: 1024 * 1024 };

/** One staged file. It is gzipped if its name says so. */
export class FileSink {
  /** As stored. */
  bytes = 0;
  rows = 0;
  private readonly zipped: boolean;
  private held: Buffer[] = [];
  private heldLength = 0;
  private writing: Promise<void> = Promise.resolve();

  private constructor(
    readonly location: string,
    private readonly file: StagedFile,
    private readonly publication: Publication,
  ) {
    this.zipped = /\.gz$/i.test(location);
  }

  static async open(publication: Publication, location: string, executable?: boolean): Promise<FileSink> {
    return new FileSink(location, await publication.stage(location, { executable }), publication);
  }

  /** Returns while these bytes are still being written. A failure shows in the next call. */
  async write(bytes: Buffer): Promise<void> {
    this.held.push(bytes);
    this.heldLength += bytes.length;
    if (this.heldLength >= LEAST[this.zipped ? 'gzip' : 'plain']) await this.flush();
  }

  async close(): Promise<void> {
    await this.writing;
    if (this.heldLength > 0 || (this.zipped && this.bytes === 0)) await this.flush();
    await this.writing;
    await this.publication.close(this.file);
  }

  private flush(): Promise<void> {
    const plain = this.held.length === 1 ? this.held[0] : Buffer.concat(this.held);
    [this.held, this.heldLength] = [[], 0];
    // Each piece is a gzip member of its own. Members in a row are one gzip file, and they compress side by side.
    const stored = this.zipped ? promisify(gzip)(plain) : plain;
    const before = this.writing;
    this.writing = Promise.all([stored, before]).then(
      ([bytes]) => ((this.bytes += bytes.length), this.file.write(bytes)),
    );
    this.writing.catch(() => undefined);
    return before;
  }
}
