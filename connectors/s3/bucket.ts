// The client, and what its errors mean to a user.
import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { AdaflowError, EnvironmentError, messageOf, NotFound } from '../../adabas/errors.js';
import { codeOf } from '../disk-errors.js';
import type { S3Options } from '../storage.js';

export interface S3 {
  readonly client: S3Client;
  readonly attempts: number;
  /** For each request that makes an object. */
  readonly encryption: { ServerSideEncryption?: S3Options['sse']; SSEKMSKeyId?: string; BucketKeyEnabled?: boolean };
}

export async function connect(options: S3Options): Promise<S3> {
  const { env } = process;
  const { endpoint, region, profile, attempts = Number(env.AWS_MAX_ATTEMPTS) || 8 } = options;
  // The SDK's version is pinned to one that runs on Node 20, so its notice about later ones is no news to a user.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const config: S3ClientConfig = {
    endpoint,
    profile,
    forcePathStyle: options.path_style ?? Boolean(endpoint ?? env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL),
    followRegionRedirects: true,
    maxAttempts: attempts,
    // Other services than AWS refuse the SDK's trailing checksums. Each part has its MD5 instead.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 30_000, socketTimeout: 120_000 },
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  };
  const client = new S3Client({ ...config, region });
  const hasRegion = await client.config.region().then(Boolean, () => false);
  return {
    client: hasRegion ? client : new S3Client({ ...config, region: 'us-east-1' }),
    attempts,
    encryption: {
      ServerSideEncryption: options.sse ?? (options.kms_key_id ? 'aws:kms' : undefined),
      SSEKMSKeyId: options.kms_key_id,
      BucketKeyEnabled: options.bucket_key,
    },
  };
}

/** The key is taken as it stands, without percent-decoding. */
export function objectOf(location: string): { Bucket: string; Key: string } {
  const [, Bucket, Key = ''] = /^s3:\/\/([^/]*)\/?(.*)$/is.exec(location) ?? [];
  return { Bucket, Key };
}

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export function orNotFound(error: unknown): undefined {
  if (statusOf(error) !== 404) throw error;
  return undefined;
}

/** For what the SDK cannot retry itself: a stream. Throws the error unless another attempt may help, and else waits. */
export async function beforeRetry(error: unknown, attempt: number, { attempts }: S3): Promise<void> {
  const status = statusOf(error) ?? 500;
  const passing = status >= 500 || status === 429 || (error as Error).name === 'RequestTimeout';
  if (!passing || attempt >= attempts || error instanceof AdaflowError) throw error;
  await sleep(Math.min(100 * 2 ** attempt, 20_000) * Math.random());
}

const REASONS: Record<string, string | undefined> = {
  CredentialsProviderError:
    'no credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or give the machine a role.',
  NoSuchBucket: 'there is no such bucket.',
  NoSuchUpload: 'its upload was aborted, by another run or by a lifecycle rule of the bucket.',
  403: 'access is denied. Check the credentials, and their policy against docs/operations.md.',
  404: 'there is no such object or bucket.',
  412: 'it was replaced while it was read. Run the job once its transfer has ended.',
  503: 'the service stayed unavailable. Try later, or raise s3.attempts.',
  ECONNREFUSED: 'the connection was refused. Check s3.endpoint or AWS_ENDPOINT_URL.',
};

export function s3Error(action: string, location: string, error: unknown): Error {
  if (error instanceof AdaflowError) return error;
  const reason = REASONS[(error as Error).name] ?? REASONS[statusOf(error) ?? codeOf(error) ?? ''] ?? messageOf(error);
  return new (statusOf(error) === 404 && action === 'read' ? NotFound : EnvironmentError)(
    `Cannot ${action} ${location}: ${reason}`,
    { cause: error },
  );
}

export function guardedS3<T>(action: string, location: string, work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => Promise.reject(s3Error(action, location, error)));
}
