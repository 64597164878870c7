import {
  AbortMultipartUploadCommand,
  DeleteObjectCommand,
  ListMultipartUploadsCommand,
  paginateListObjectsV2,
  PutObjectCommand,
} from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import picomatch from 'picomatch';
import { NotFound } from '../../adabas/errors.js';
import { splitExtension } from '../../adabas/file-names.js';
import { byName, type Connector, GLOB } from '../connector.js';
import type { S3Options } from '../storage.js';
import { connect, guardedS3, objectOf, orNotFound, type S3, s3Error, statusOf } from './bucket.js';
import { objectAt } from './download.js';
import { Upload } from './upload.js';

const AT_ONCE = 8;

export async function s3Connector(options: S3Options): Promise<Connector> {
  const s3 = await connect(options);
  const { client, encryption } = s3;
  const limit = pLimit(AT_ONCE);
  const find = (location: string) => guardedS3('read', location, () => objectAt(s3, location).catch(orNotFound));
  const remove = (location: string) =>
    guardedS3('remove', location, async () => void (await client.send(new DeleteObjectCommand(objectOf(location)))));
  const put = (location: string, Body: Buffer, IfNoneMatch?: string) =>
    client.send(new PutObjectCommand({ ...objectOf(location), ...encryption, Body, IfNoneMatch }));
  const nothing = () => Promise.resolve();

  return {
    inputs: (pattern) =>
      guardedS3('read', pattern, async () => {
        if (!GLOB.test(pattern)) return [await objectAt(s3, pattern)];
        const { Key: glob } = objectOf(pattern);
        const isMatch = picomatch(glob.replace(/[()]/g, '\\$&'));
        const all = await listed(
          s3,
          pattern.slice(0, pattern.search(GLOB)),
          (key) => key === glob || (!key.endsWith('/') && isMatch(key)),
        );
        if (all.length === 0) throw new NotFound(`No object matches ${pattern}.`);
        return limit.map(all.includes(pattern) ? [pattern] : all.sort(byName), (location) => objectAt(s3, location));
      }),
    find,
    stage: (location) => new Upload(s3, location).begin(),
    retire: async (location) =>
      (await find(location)) && { write: nothing, close: nothing, publish: () => remove(location), discard: nothing },
    recover: async (owners) => void (await limit.map(owners, (owner) => abortUploads(s3, owner))),
    create: (location, bytes) =>
      guardedS3('write', location, () =>
        put(location, bytes, '*').then(
          () => () => remove(location),
          (error: Error) => ([409, 412].includes(statusOf(error) ?? 0) ? undefined : Promise.reject(error)),
        ),
      ),
    rewrite: (location, bytes) => guardedS3('write', location, async () => void (await put(location, bytes))),
    remove,
    removeFolder: (location) =>
      guardedS3('remove', location, async () => {
        await limit.map(await listed(s3, `${location}/`), remove);
        await abortUploads(s3, `${location}/`, () => true);
      }),
  };
}

async function listed(
  { client }: S3,
  prefix: string,
  wanted: (key: string) => boolean = () => true,
): Promise<string[]> {
  const { Bucket, Key: Prefix } = objectOf(prefix);
  const found: string[] = [];
  for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket, Prefix }))
    for (const { Key = '' } of Contents) if (wanted(Key)) found.push(`s3://${Bucket}/${Key}`);
  return found;
}

/** Aborts the unfinished uploads of an output and of the files beside it. A role that may not list them leaves them to the bucket's rules. */
async function abortUploads(
  { client }: S3,
  owner: string,
  isOwn = (key: string) => belongsTo(key, objectOf(owner).Key),
): Promise<void> {
  const { Bucket, Key } = objectOf(owner);
  try {
    for (let markers = {}, more = true; more;) {
      const page = await client.send(
        new ListMultipartUploadsCommand({ Bucket, Prefix: splitExtension(Key)[0], ...markers }),
      );
      for (const upload of page.Uploads ?? []) {
        if (isOwn(upload.Key ?? ''))
          await client
            .send(new AbortMultipartUploadCommand({ Bucket, Key: upload.Key, UploadId: upload.UploadId }))
            .catch(orNotFound);
      }
      [markers, more] = [
        { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker },
        page.IsTruncated ?? false,
      ];
    }
  } catch (error) {
    if (![403, 404, 501].includes(statusOf(error) ?? 0)) throw s3Error('clear away the uploads of', owner, error);
  }
}

/** The output itself, its numbered files and its child tables. Only names in capitals count, or `x.old.csv` of another job would. */
function belongsTo(key: string, owner: string): boolean {
  const [stem, extension] = splitExtension(owner);
  return (
    key.endsWith(extension) &&
    /^(\.[A-Z#][^/a-z]*)?(-\d{5})?$/.test(key.slice(stem.length, key.length - extension.length))
  );
}
