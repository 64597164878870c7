// Where bytes come from and go. A location is an absolute path or a URL.

export interface Connector {
  /** The files that a location or a glob names, in order. There is at least one. */
  inputs(pattern: string): Promise<InputFile[]>;
  /** Begins a file that nobody can see until it is published. */
  stage(location: string, options?: StageOptions): Promise<StagedFile>;
  /** Something whose publishing removes the file; undefined if there is none. */
  retire(location: string): Promise<StagedFile | undefined>;
}

export interface StageOptions {
  readonly executable?: boolean;
}

export interface InputFile {
  readonly location: string;
  /** Unknown for a pipe. */
  readonly size?: number;
  /** The first bytes. There are fewer only if the file has no more. */
  head(size: number): Promise<Buffer>;
  /** All bytes, those of `head` included. A pipe can be read once. */
  read(): AsyncIterable<Buffer>;
}

export interface StagedFile {
  write(bytes: Buffer): Promise<void>;
  /** Makes the bytes durable. All that can fail for lack of space fails by now. */
  close(): Promise<void>;
  publish(): Promise<void>;
  /** Once every file of the job is published: lets go of what `discard` would have restored. */
  settle(): Promise<void>;
  /** Leaves things as they were before `stage`, even after `publish`. */
  discard(): Promise<void>;
}

/** A batch is cut from one chunk. This size keeps it, and what is made of it, in the processor's cache. */
export const CHUNK_SIZE = 256 * 1024;
