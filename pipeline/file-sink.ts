import { createHash, type Hash } from 'node:crypto';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { StagedFile, StageOptions } from '../connectors/connector.js';
import type { Publication } from '../connectors/publication.js';
import { release } from '../stages/release.js';

/** Less than this waits for more: a child table can get a few bytes a batch. */
const LEAST = { plain: 512 * 1024, gzip: 1024 * 1024, table: 1024 * 1024 };

/** Up to so many are written without being copied into one. */
const MOST_PIECES = 256;

/**
 * So many pieces can gather while the disk is busy. The end of a write is heard of only between two batches, and threads
 * bring more than one piece in that time.
 */
const MOST_LATE = 3;

/** What the plain files of one output hold back together, at most. An FDT can have hundreds of tables. */
const MOST_HELD = 16 * 1024 * 1024;

/** `files` is the number that are written side by side. */
export type SinkOptions = StageOptions & { readonly hash: boolean; readonly files?: number };

/** One staged file or table. A file is gzipped if its name says so. */
export class FileSink {
  /** As stored. */
  bytes = 0;
  rows = 0;

  /** Set once it is closed, if it was asked for. */
  sha256?: string;
  private held: Buffer[] = [];
  private heldLength = 0;
  /** Those of them that were given for good. */
  private given: Buffer[] = [];
  private writing: Promise<void> = Promise.resolve();
  /** The writes that have not ended, and the pieces that have waited for that. */
  private busy = 0;
  private late = 0;

  private constructor(
    readonly location: string,
    private readonly target: Pick<StagedFile, 'write' | 'close' | 'copies'>,
    private readonly kind: keyof typeof LEAST,
    private readonly hash?: Hash,
    private readonly least = LEAST[kind],
  ) {}

  static async open(publication: Publication, location: string, options: SinkOptions): Promise<FileSink> {
    const file = await publication.stage(location, options);
    const target = {
      copies: file.copies,
      write: (...pieces: Buffer[]) => file.write(...pieces),
      close: () => publication.close(file),
    };
    const hash = options.hash ? createHash('sha256') : undefined;
    if (/\.gz$/i.test(location)) return new FileSink(location, target, 'gzip', hash);
    return new FileSink(location, target, 'plain', hash, Math.min(LEAST.plain, MOST_HELD / (options.files ?? 1)));
  }

  static forTable(location: string, copy: (rows: Buffer) => Promise<void>): FileSink {
    return new FileSink(
      location,
      { copies: true, write: (...pieces) => copy(Buffer.concat(pieces)), close: () => Promise.resolve() },
      'table',
    );
  }

  /** Returns while these bytes are still being written. A failure shows in the next call. */
  async write(bytes: Buffer, rows = 0): Promise<void> {
    this.rows += rows;
    if (bytes.length > 0) this.held.push(bytes);
    this.heldLength += bytes.length;
    if (this.heldLength < this.least) return;
    if (this.busy && this.kind === 'plain' && this.target.copies && ++this.late <= MOST_LATE) return;
    await this.flush();
  }

  /** As `write`, for bytes that nothing else refers to. They are freed once they are written. */
  give(bytes: Buffer, rows: number): Promise<void> {
    if (this.target.copies || this.kind === 'gzip') this.given.push(bytes);
    return this.write(bytes, rows);
  }

  async close(): Promise<void> {
    await this.writing;
    if (this.heldLength > 0 || (this.kind === 'gzip' && this.bytes === 0)) await this.flush();
    await this.writing;
    await this.target.close();
    this.sha256 ??= this.hash?.digest('hex');
  }

  private flush(): Promise<void> {
    const plain = this.held.length > MOST_PIECES ? [Buffer.concat(this.held)] : this.held;
    const { given } = this;
    [this.held, this.heldLength, this.given] = [[], 0, []];
    // Each piece is a gzip member of its own. Members in a row are one gzip file, and they compress side by side.
    const stored = this.kind === 'gzip' ? promisify(gzip)(Buffer.concat(plain)).then((bytes) => [bytes]) : plain;
    const before = this.writing;
    [this.busy, this.late] = [this.busy + 1, 0];
    this.writing = Promise.all([stored, before]).then(async ([pieces]) => {
      for (const bytes of pieces) {
        this.bytes += bytes.length;
        this.hash?.update(bytes);
      }
      await this.target.write(...pieces);
      this.busy--;
      release(given);
    });
    this.writing.catch(() => undefined);
    return before;
  }
}
