import type { Readable } from 'node:stream';
import { GetObjectCommand, HeadObjectCommand } from '@aws-sdk/client-s3';
import { allOf, CHUNK_SIZE, type InputFile } from '../connector.js';
import { beforeRetry, objectOf, type S3, s3Error } from './bucket.js';

/** Every later request is for the version that is found now. */
export async function objectAt(s3: S3, location: string): Promise<InputFile> {
  const object = objectOf(location);
  const { ContentLength: size = 0, ETag: etag, VersionId: id } = await s3.client.send(new HeadObjectCommand(object));
  const version = id === 'null' ? undefined : id;

  async function* read(start = 0, end = size): AsyncGenerator<Buffer> {
    end = Math.min(end, size);
    let [held, length] = [[] as Buffer[], 0];
    try {
      for (let attempt = 1; start < end; attempt++) {
        const range = { Range: `bytes=${start}-${end - 1}`, IfMatch: etag, VersionId: version };
        const {
          Body: body,
          ETag: found,
          ContentLength: count,
        } = await s3.client.send(new GetObjectCommand({ ...object, ...range }));
        const stream = body as Readable;
        try {
          if (found !== etag || count !== end - start)
            throw s3Error('read', location, { $metadata: { httpStatusCode: 412 } });
          for await (const piece of stream as AsyncIterable<Buffer>) {
            held.push(piece);
            [start, length, attempt] = [start + piece.length, length + piece.length, 0];
            if (length < CHUNK_SIZE) continue;
            yield Buffer.concat(held);
            [held, length] = [[], 0];
          }
          if (start < end) throw new Error('the connection was closed early.');
        } catch (error) {
          await beforeRetry(error, attempt, s3);
        } finally {
          stream.destroy();
        }
      }
    } catch (error) {
      throw s3Error('read', location, error);
    }
    if (length > 0) yield Buffer.concat(held);
  }

  return { location, size, identity: { etag, version }, head: (most) => allOf(read(0, most)), read };
}
