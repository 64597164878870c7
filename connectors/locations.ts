import { isAbsolute, relative, resolve } from 'node:path';
import { JobError } from '../adabas/errors.js';
import type { Connector } from './connector.js';
import { disk, STANDARD_INPUT } from './disk.js';

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+]+:\/\//i.test(location);
}

export function resolveLocation(location: string, folder: string): string {
  return isUrl(location) || location === STANDARD_INPUT ? location : resolve(folder, location);
}

export function connectorFor(location: string): Promise<Connector> {
  if (!isUrl(location)) return Promise.resolve(disk);
  throw new JobError(`There is no connector for ${location.replace(/:.*/s, '')}://. Give a path on disk.`);
}

export function isDatabase(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** A password with a stray / or # would be taken for a host or a database, and so reach a message. */
export function checkedDatabaseUrl(url: string): string {
  if (isDatabase(url) && /^[^/]*\/\/[^/?#]*([/?][^@#]*)?$/.test(url) && URL.canParse(url.replace('@/', '@host/')))
    return url;
  throw new JobError(
    'Write it as postgres://user@host:port/database. Give the password in PGPASSWORD, or with its special characters percent-encoded.',
  );
}

/** As short as it can be for someone in the current folder, and never with a password. */
export function showLocation(location: string): string {
  if (location === STANDARD_INPUT) return 'standard input';
  if (isDatabase(location)) return location.replace(/^([^/]*\/\/[^:@/]*):.*@/s, '$1@').replace(/\?[^#]*/, '');
  if (isUrl(location) || !isAbsolute(location)) return location;
  const near = relative(process.cwd(), location);
  return near && !near.startsWith('..') && !isAbsolute(near) ? near : location;
}
