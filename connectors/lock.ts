// A lock is a small file beside the output, which its holder keeps fresh.
import { randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { EnvironmentError } from '../adabas/errors.js';
import { codeOf } from './disk-errors.js';
import { shortName, showLocation, sibling } from './locations.js';
import type { Storage } from './storage.js';

const [REFRESH, STALE_AFTER] = [20_000, 120_000];

interface Holder {
  readonly version: 1;
  readonly id: string;
  readonly host: string;
  /** Containers can share a host's name and not its process numbers. */
  readonly processes: string;
  readonly pid: number;
  readonly refreshed: string;
}

export interface Lock {
  /** Throws if another run has taken the lock for stale. */
  confirm(): Promise<void>;
  release(): Promise<void>;
}

export async function lock(storage: Storage, output: string): Promise<Lock> {
  const connector = await storage.connector(output);
  const location = sibling(output, `.${shortName(output)}.adaflow-lock`);
  const id = randomBytes(8).toString('hex');
  const own = () =>
    Buffer.from(
      JSON.stringify({
        version: 1,
        id,
        host: hostname(),
        processes: processSpace(),
        pid: process.pid,
        refreshed: new Date().toISOString(),
      } satisfies Holder),
    );
  /** Undefined if there is no lock, and null if it is unreadable, as it is for a moment while it is written. */
  const holder = async (again = true): Promise<Holder | null | undefined> => {
    try {
      const text = await storage.text(location);
      return text === undefined ? undefined : (JSON.parse(text) as Holder);
    } catch (error) {
      if (again) return sleep(300).then(() => holder(false));
      if (error instanceof SyntaxError) return null;
      throw error;
    }
  };

  let remove: (() => Promise<void>) | undefined;
  for (let attempt = 0; !remove; attempt++) {
    const other = await holder();
    if ((other && isAlive(other)) || attempt === 3) {
      throw new EnvironmentError(
        `Another run is writing ${showLocation(output)}${other ? `: process ${other.pid} on ${other.host}` : ''}. Let it end first. The lock of a run that has died lapses within two minutes.`,
      );
    }
    if (other !== undefined) await connector.remove(location);
    remove = await connector.create(location, own());
  }

  let busy: Promise<unknown> = Promise.resolve();
  const isOwn = async () => (await holder())?.id === id;
  const refresh = () =>
    (busy = busy.then(async () => (await isOwn()) && connector.rewrite(location, own())).catch(() => undefined));
  const timer = setInterval(() => void refresh(), REFRESH).unref();
  return {
    async confirm() {
      await busy;
      if (!(await isOwn()))
        throw new EnvironmentError(
          `Another run has taken over ${showLocation(output)}, because this one stood still for too long.`,
        );
    },
    async release() {
      clearInterval(timer);
      await busy;
      if (await isOwn()) await remove();
    },
  };
}

function isAlive({ host, processes, pid, refreshed }: Holder): boolean {
  if (!(Date.now() - Date.parse(refreshed) < STALE_AFTER)) return false;
  if (host !== hostname() || processes !== processSpace()) return true;
  try {
    process.kill(pid, 0);
    // A process that was killed still has its number until its parent asks for it.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function processSpace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}
