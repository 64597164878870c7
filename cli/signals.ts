import { setMaxListeners } from 'node:events';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The first signal asks the work to stop and clean up. A second one ends the process at once. */
export async function untilSignal<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  // Each job that runs listens to it.
  setMaxListeners(0, stop.signal);
  const onSignal = (name: string) => stop.abort(new Error(`${name} was received.`));
  for (const name of SIGNALS) process.once(name, onSignal);
  try {
    return await work(stop.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, onSignal);
  }
}
