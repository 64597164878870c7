// Real servers on loopback, started by the tests.
import { spawn, spawnSync } from 'node:child_process';
import http from 'node:http';
import { pipeline } from 'node:stream';
import { once } from 'node:events';
import { createServer } from 'node:net';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Waits until a server prints that it is ready. If it ends first, the error holds what it printed. */
export function saying(server, ready) {
  return new Promise((resolve, reject) => {
    let printed = '';
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (text) => ready.test((printed = printed.slice(-2000) + text)) && resolve());
    server.on('error', reject).on('close', () => reject(new Error(`${server.spawnfile} ended: ${printed}`)));
  });
}

export const HAS_REDIS = !spawnSync('redis-server', ['--version']).error;

export async function startRedis() {
  const port = await freePort();
  const server = spawn('redis-server', [
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--save',
    '',
    '--appendonly',
    'no',
  ]);
  await saying(server, /Ready to accept/);
  return { url: `redis://127.0.0.1:${port}`, stop: () => (server.kill(), once(server, 'exit')) };
}

export async function startFauxqs() {
  const app = (await import('fauxqs')).buildApp({ logger: false });
  return {
    url: await app.listen({ host: '127.0.0.1', port: 0 }),
    stop: () => (app.server.closeAllConnections(), app.close()),
  };
}

/**
 * An HTTP proxy that fails on request. `fault` gets each request, and answers a status to give in the server's place,
 * 'cut request' or 'cut answer' to break the connection midway, 'lose answer', or nothing.
 */
export async function startProxy(target, fault = () => undefined) {
  const server = http.createServer(async (request, answer) => {
    const what = await fault(request);
    if (what === 'cut request') return request.once('data', () => request.socket.destroy());
    if (what > 0) return request.resume().on('end', () => answer.writeHead(what).end());
    const passed = http.request(
      new URL(request.url, target),
      { method: request.method, headers: request.headers, agent: false },
      (given) => {
        if (what === 'lose answer') return given.resume().on('end', () => answer.destroy());
        answer.writeHead(given.statusCode, given.headers);
        if (what === 'cut answer')
          given.once('data', (bytes) => answer.write(bytes.subarray(0, -1), () => (answer.destroy(), given.destroy())));
        else pipeline(given, answer, () => undefined);
      },
    );
    passed.on('error', () => answer.destroy());
    request.on('error', () => passed.destroy()).pipe(passed);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    stop: () => (server.closeAllConnections(), server.close()),
  };
}
