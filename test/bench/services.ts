// The servers that some cases write to. They run on this machine, and take their share of its cores.
import { createReadStream } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { connect } from '../../connectors/s3/bucket.js';
import { Upload } from '../../connectors/s3/upload.js';
import { startPostgres } from '../support/postgres.js';
import { startFauxqs, startProxy } from '../support/servers.js';

Object.assign(process.env, {
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
});

export async function startService(name, input) {
  if (name === 'postgres') return startPostgres();
  const server = await startFauxqs();
  const s3 = await connect({ endpoint: server.url });
  await s3.client.send(new CreateBucketCommand({ Bucket: 'bench' }));
  const upload = await new Upload(s3, 's3://bench/in.uld').begin();
  for await (const chunk of createReadStream(input)) await upload.write(chunk);
  await upload.close();
  await upload.publish();
  if (name === 'S3') return server;
  const proxy = await startProxy(server.url, ({ url }) => url.includes('partNumber') && sleep(1000));
  return { url: proxy.url, stop: () => (proxy.stop(), server.stop()) };
}
