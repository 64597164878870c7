// A cluster of its own for each caller, on loopback, from the PostgreSQL that is installed on this machine.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import pg from 'pg';
import { globSync } from 'tinyglobby';
import { freePort, saying } from './servers.js';

// Debian keeps the server's programs off the path.
const PROGRAMS = [
  ...process.env.PATH.split(delimiter),
  ...globSync('*/bin', { cwd: '/usr/lib/postgresql', absolute: true, onlyDirectories: true }),
].find((folder) => ['initdb', 'postgres'].every((name) => existsSync(join(folder, name))));

export const HAS_POSTGRES = PROGRAMS !== undefined;
export const PASSWORD = 'not-for-logs';

/** PostgreSQL refuses to run as root, so root gives the folder, and the processes, to nobody. */
function ownerOf(folder) {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  chownSync(folder, uid, gid);
  return { uid, gid };
}

export async function startPostgres() {
  const [port, home] = [await freePort(), mkdtempSync(join(tmpdir(), 'adaflow-postgres-'))];
  const options = { cwd: home, env: { ...process.env, LC_ALL: 'C' }, ...ownerOf(home) };
  writeFileSync(join(home, 'password'), PASSWORD);
  const account = ['--username=postgres', '--pwfile=password', '--auth=scram-sha-256'];
  execFileSync(join(PROGRAMS, 'initdb'), ['-D', 'data', '--encoding=UTF8', '--no-sync', ...account], options);
  const server = spawn(join(PROGRAMS, 'postgres'), ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', ''], options);
  await saying(server, /ready to accept connections/);
  const url = `postgres://postgres:${PASSWORD}@127.0.0.1:${port}/postgres`;
  const client = new pg.Client(url);
  await client.connect();
  return {
    url,
    rows: async (text) => (await client.query({ text, rowMode: 'array' })).rows,
    async stop() {
      await client.end();
      server.kill('SIGINT');
      await once(server, 'exit');
      rmSync(home, { recursive: true, force: true });
    },
  };
}
