// A multipart upload, which nobody can see until it is completed.
import { createHash, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  HeadObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { EnvironmentError } from '../../adabas/errors.js';
import type { StagedFile } from '../connector.js';
import { openScratch } from '../scratch.js';
import { beforeRetry, guardedS3, objectOf, orNotFound, type S3, statusOf } from './bucket.js';

const MIB = 2 ** 20;
export const MOST_PARTS = 10_000;

/** The size is not known in advance, so parts grow: the 10,000 that S3 allows hold more than its largest object. */
export function partSize(number: number): number {
  return Math.min(8 * MIB * 2 ** Math.floor((number - 1) / 500), 1024 * MIB);
}

/** Of a part, this much waits in memory, and the rest in a work file. */
const IN_MEMORY = 16 * MIB;

class Part {
  size = 0;
  readonly md5 = createHash('md5');
  private readonly held: Buffer[] = [];
  private file?: Awaited<ReturnType<typeof openScratch>>;
  private spilt = 0;

  async add(bytes: Buffer): Promise<void> {
    this.md5.update(bytes);
    this.size += bytes.length;
    if (this.size <= IN_MEMORY) return void this.held.push(bytes);
    await (this.file ??= await openScratch()).append(bytes);
    this.spilt += bytes.length;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    yield* this.held;
    for (let at = 0; at < this.spilt; at += MIB) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(MIB, this.spilt - at));
      await this.file?.read(chunk, at);
      yield chunk;
    }
  }

  async release(): Promise<void> {
    await this.file?.close();
  }
}

/** One part is sent while the next is filled. */
export class Upload implements StagedFile {
  private readonly object: { Bucket: string; Key: string };
  /** It marks the object as this upload's, in case the answer to its completion is lost. */
  private readonly token = randomUUID();
  private id?: string;
  private part = new Part();
  private readonly etags: (string | undefined)[] = [];
  private parts = 0;
  private sending: Promise<void> = Promise.resolve();
  private readonly stop = new AbortController();
  private published?: { version?: string; replaced: boolean };

  constructor(
    private readonly s3: S3,
    private readonly location: string,
    private readonly sizeOf = partSize,
  ) {
    this.object = objectOf(location);
  }

  async begin(): Promise<this> {
    const input = { ...this.object, ...this.s3.encryption, Metadata: { 'adaflow-upload': this.token } };
    ({ UploadId: this.id } = await this.guarded(() => this.s3.client.send(new CreateMultipartUploadCommand(input))));
    return this;
  }

  async write(...pieces: Buffer[]): Promise<void> {
    for (const bytes of pieces) await this.append(bytes);
  }

  private async append(bytes: Buffer): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      const room = this.sizeOf(this.parts + 1) - this.part.size;
      await this.part.add(bytes.subarray(at, (at += room)));
      if (this.part.size === this.sizeOf(this.parts + 1)) await this.send();
    }
  }

  async close(): Promise<void> {
    if (this.part.size > 0 || this.parts === 0) await this.send();
    await this.sending;
  }

  publish(): Promise<void> {
    const { client } = this.s3;
    const head = () => client.send(new HeadObjectCommand(this.object));
    const MultipartUpload = { Parts: this.etags.map((ETag, at) => ({ ETag, PartNumber: at + 1 })) };
    return this.guarded(async () => {
      const replaced = await head().then(Boolean, (error) => statusOf(error) !== 404);
      const { VersionId: version } = await client
        .send(new CompleteMultipartUploadCommand({ ...this.object, UploadId: this.id, MultipartUpload }))
        .catch(async (error: unknown) => {
          const found = await head().catch(() => undefined);
          if (found?.Metadata?.['adaflow-upload'] !== this.token) throw error;
          return found;
        });
      this.published = { version: version === 'null' ? undefined : version, replaced };
    });
  }

  async discard(): Promise<void> {
    const { client } = this.s3;
    this.stop.abort();
    await Promise.allSettled([this.sending, this.part.release()]);
    const { version, replaced } = this.published ?? {};
    if (replaced && !version)
      throw new EnvironmentError(
        `${this.location} had been replaced by then. Only a bucket with versions can take that back: run the job again.`,
      );
    await guardedS3('take back', this.location, async () => {
      if (this.published) await client.send(new DeleteObjectCommand({ ...this.object, VersionId: version }));
      else await client.send(new AbortMultipartUploadCommand({ ...this.object, UploadId: this.id })).catch(orNotFound);
    });
  }

  private async send(): Promise<void> {
    await this.sending;
    const [part, number] = [this.part, ++this.parts];
    if (number > MOST_PARTS)
      throw new EnvironmentError(`${this.location} would be larger than S3 allows. Set split on the output.`);
    this.part = new Part();
    this.sending = this.guarded(() => this.upload(part, number)).finally(() => part.release());
    this.sending.catch(() => undefined);
  }

  private async upload(part: Part, number: number): Promise<void> {
    const input = {
      ...this.object,
      UploadId: this.id,
      PartNumber: number,
      ContentLength: part.size,
      ContentMD5: part.md5.digest('base64'),
    };
    for (let attempt = 1; ; attempt++) {
      const Body = Readable.from(part.chunks(), { objectMode: false });
      try {
        const { ETag } = await this.s3.client.send(new UploadPartCommand({ ...input, Body }), {
          abortSignal: this.stop.signal,
        });
        this.etags[number - 1] = ETag;
        return;
      } catch (error) {
        this.stop.signal.throwIfAborted();
        await beforeRetry(error, attempt, this.s3);
      } finally {
        Body.destroy();
      }
    }
  }

  private guarded<T>(work: () => Promise<T>): Promise<T> {
    return guardedS3('write', this.location, work);
  }
}
