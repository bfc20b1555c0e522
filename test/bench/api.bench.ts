// A read over the WebSocket API against a bare `ws` echo. Each server is a process of its own.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { firstLine, launchServer } from '../e2e/app';
import { compare, report } from './measure';

const CALLS = 3000;
const ECHO = `const server = new (require('ws').WebSocketServer)({ host: '127.0.0.1', port: 0 }, () =>
  console.log('ws://127.0.0.1:' + server.address().port));
server.on('connection', (socket) => socket.on('message', (data) => socket.send(data, { binary: false })));`;

/** The same client for both: one request at a time, with its reply parsed. */
async function caller(url: string) {
  const socket = new WebSocket(url);
  await once(socket, 'open');
  let answered = (): void => undefined;
  socket.on('message', (data: Buffer) => {
    const reply = JSON.parse(data.toString());
    if (reply.error) throw new Error(reply.error.message);
    if ('id' in reply) answered();
  });
  return async () => {
    for (let id = 0; id < CALLS; id++) {
      socket.send(
        JSON.stringify({ jsonrpc: '2.0', id, method: 'registers.read', params: { paths: ['MODE'] } }),
      );
      await new Promise<void>((resolve) => (answered = resolve));
    }
  };
}

async function main() {
  const { url, close, defer } = await launchServer();
  try {
    const echo = spawn(process.execPath, ['-e', ECHO]);
    defer(() => echo.kill());
    const [read, bare] = [
      await caller(url.replace('http', 'ws')),
      await caller(await firstLine(echo.stdout)),
    ];
    await compare(read, bare, 3);
    const { ratio, subjectMs, baselineMs } = await compare(read, bare);
    const each = (ms: number) => `${((ms * 1000) / CALLS).toFixed(0)} µs`;
    const detail = `${each(subjectMs)} for a traced read of the simulator, ${each(baselineMs)} for an echo`;
    report('WebSocket read / bare ws echo', ratio, { atMost: 2 }, detail);
  } finally {
    await close();
  }
}

void main();
