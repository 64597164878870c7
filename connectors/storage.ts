import { z } from 'zod';
import { allOf, type Connector, type InputFile } from './connector.js';
import { disk } from './disk.js';
import { checkLocation, isUrl } from './locations.js';

export const s3Options = z.strictObject({
  endpoint: z
    .string()
    .regex(/^https?:\/\//, 'Begin it with https:// or http://.')
    .optional()
    .describe('Of a service other than AWS. Default: AWS_ENDPOINT_URL.'),
  region: z.string().optional().describe('Default: AWS_REGION or the profile, else us-east-1.'),
  profile: z.string().optional().describe('Of the shared AWS files. Default: the standard credential chain.'),
  path_style: z.boolean().optional().describe("Put the bucket's name in the path. Default: true with an endpoint."),
  sse: z
    .enum(['AES256', 'aws:kms', 'aws:kms:dsse'])
    .optional()
    .describe("Server-side encryption. Default: aws:kms with a key, else the bucket's."),
  kms_key_id: z.string().optional().describe('The KMS key.'),
  bucket_key: z.boolean().optional().describe('Use an S3 Bucket Key with KMS.'),
  attempts: z.int().min(1).max(100).optional().describe('Of each request. Default: 8.'),
});
export type S3Options = z.infer<typeof s3Options>;

/** A job's connectors. The one for S3, and its SDK, load when a location first needs them. */
export class Storage {
  private s3?: Promise<Connector>;

  constructor(private readonly options: S3Options = {}) {}

  async connector(location: string): Promise<Connector> {
    checkLocation(location);
    if (!isUrl(location)) return disk;
    return (this.s3 ??= import('./s3/s3.js').then(({ s3Connector }) => s3Connector(this.options)));
  }

  async inputs(pattern: string): Promise<InputFile[]> {
    return (await this.connector(pattern)).inputs(pattern);
  }

  async find(location: string): Promise<InputFile | undefined> {
    return (await this.connector(location)).find(location);
  }

  /** Of a small file of our own; undefined if there is none. */
  async text(location: string): Promise<string | undefined> {
    const file = await this.find(location);
    return file && String(await allOf(file.read()));
  }
}
