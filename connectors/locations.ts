// Paths and URLs.
import { createHash } from 'node:crypto';
import { dirname, isAbsolute, posix, relative, resolve, sep } from 'node:path';
import { JobError } from '../adabas/errors.js';
import { fileNameOf } from '../adabas/file-names.js';

export const STANDARD_INPUT = '-';

export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+]+:\/\//i.test(location);
}

export function isDatabase(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

export function checkLocation(location: string): void {
  if (!isUrl(location) || /^s3:\/\/[^/]+\/./is.test(location)) return;
  throw new JobError(
    /^s3:/i.test(location)
      ? 'Write it as s3://bucket/key.'
      : `There is no connector for files at ${location.replace(/:.*/s, '')}://. Give a path, or an s3:// URL.`,
  );
}

/** A password with a stray / or # would be taken for a host or a database, and so reach a message. */
export function checkedDatabaseUrl(url: string): string {
  if (isDatabase(url) && /^[^/]*\/\/[^/?#]*([/?][^@#]*)?$/.test(url) && URL.canParse(url.replace('@/', '@host/')))
    return url;
  throw new JobError(
    'Write it as postgres://user@host:port/database. Give the password in PGPASSWORD, or with its special characters percent-encoded.',
  );
}

/** `s3://bucket/a/b` is `s3://bucket` and `/a/b`. */
function splitUrl(url: string): [root: string, path: string] {
  const [, root, path] = /^([^/]*\/\/[^/]*)(.*)$/s.exec(url) ?? [];
  return [root, path || '/'];
}

export function resolveLocation(location: string, folder: string): string {
  if (isUrl(location) || location === STANDARD_INPUT) return location;
  if (!isUrl(folder) || isAbsolute(location)) return resolve(folder, location);
  const [root, path] = splitUrl(folder);
  return root + posix.join(path, location);
}

/** The other way round, where that can be done. It has no password. */
export function relativeLocation(location: string, folder: string): string {
  if (location === STANDARD_INPUT) return location;
  if (!isUrl(location)) return isUrl(folder) ? location : relative(folder, location).replaceAll(sep, '/');
  const [[root, path], [otherRoot, from]] = [location, folder].map(splitUrl);
  return root === otherRoot ? posix.relative(from, path) : showUrl(location);
}

export function folderOf(location: string): string {
  return isUrl(location) ? location.slice(0, location.lastIndexOf('/')) : dirname(location);
}

export function sibling(location: string, name: string): string {
  return location.slice(0, -fileNameOf(location).length) + name;
}

/** A file's name, short enough to be part of another. */
export function shortName(location: string): string {
  const name = fileNameOf(location);
  return Buffer.byteLength(name) <= 200 ? name : `long~${createHash('sha256').update(name).digest('hex')}`;
}

export function isShortened(location: string): boolean {
  return /^long~[0-9a-f]{64}$/.test(fileNameOf(location));
}

/** Without its password. The settings that are left tell one database from another. */
export function showUrl(location: string): string {
  if (!/^(postgres(ql)?|rediss?):\/\//i.test(location)) return location;
  return location.replace(/^([^/]*\/\/[^:@/]*):.*@/s, '$1@').replace(/\?[^#]*/, (query) => {
    const kept = [...new URLSearchParams(query)].filter(([key]) => ['host', 'port', 'user', 'sslmode'].includes(key));
    return kept.length > 0 ? `?${String(new URLSearchParams(kept))}` : '';
  });
}

/** As short as it can be for someone in the current folder, and never with a password. */
export function showLocation(location: string): string {
  if (location === STANDARD_INPUT) return 'standard input';
  if (isUrl(location) || !isAbsolute(location)) return showUrl(location);
  const near = relative(process.cwd(), location);
  return near && !near.startsWith('..') && !isAbsolute(near) ? near : location;
}
