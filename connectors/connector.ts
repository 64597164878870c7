// Where bytes come from and go. A location is an absolute path or a URL.

export interface Connector {
  /** The files that a location or a glob names, in order. There is at least one. */
  inputs(pattern: string): Promise<InputFile[]>;
  /** The file of exactly this name, if there is one. */
  find(location: string): Promise<InputFile | undefined>;
  /** Begins a file that nobody can see until it is published. */
  stage(location: string, options?: StageOptions): Promise<StagedFile>;
  /** Something whose publishing removes the file; undefined if there is none. */
  retire(location: string, owner: string): Promise<StagedFile | undefined>;
  /** Undoes what a killed run left of these owners' files. The caller holds their locks. */
  recover(owners: readonly string[]): Promise<void>;
  /** A small file, for a lock. Answers what removes it again, or undefined if there is one already. */
  create(location: string, bytes: Buffer): Promise<(() => Promise<void>) | undefined>;
  /** With as many bytes as it has. */
  rewrite(location: string, bytes: Buffer): Promise<void>;
  remove(location: string): Promise<void>;
  removeFolder(location: string): Promise<void>;
}

export interface StageOptions {
  readonly executable?: boolean;
  /** The location whose lock covers the file. Default: its own. */
  readonly owner?: string;
}

export interface InputFile {
  readonly location: string;
  /** Unknown for a pipe. */
  readonly size?: number;
  /** It changes when the file does: a time, or an object's ETag and version. */
  readonly identity?: Readonly<Record<string, string | undefined>>;
  /** The first bytes. There are fewer only if the file has no more. */
  head(size: number): Promise<Buffer>;
  /** All bytes, those of `head` included, or those from `start` to `end`. It fails if the file changes. A pipe can be read once, and whole. */
  read(start?: number, end?: number): AsyncIterable<Buffer>;
}

export interface StagedFile {
  /** Set if the pieces are not needed any more once `write` has ended. */
  readonly copies?: boolean;
  /** Appends the pieces. */
  write(...pieces: Buffer[]): Promise<void>;
  /** Makes the bytes durable. All that can fail for lack of space fails by now. */
  close(): Promise<void>;
  /** Does what it can of the publishing ahead of time. Only a file that has it is sure to be restored by `discard`. */
  ready?(): Promise<void>;
  publish(): Promise<void>;
  /** Once every file of the job is published: lets go of what `discard` would have restored. */
  settle?(): Promise<void>;
  /** Leaves things as they were before `stage`, even after `publish`, or says that it cannot. */
  discard(): Promise<void>;
}

/** A batch is cut from one chunk. Smaller ones spend more time between the stages than in them. */
export const CHUNK_SIZE = 1024 * 1024;

export async function allOf(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

/** Made when it is needed, because that takes a tenth of a small job's time. */
let collator: Intl.Collator | undefined;

/** `part2` comes before `part10`. */
export function byName(a: string, b: string): number {
  return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

export const GLOB = /[*?[{]/;
