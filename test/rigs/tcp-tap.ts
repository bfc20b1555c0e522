// Loopback servers that stand before a real server, or in for one.

import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { ReplyPath, type Fault } from './reply-path';

export async function listenOnLoopback(serve: (socket: Socket) => void) {
  const sockets: Socket[] = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket.on('error', () => socket.destroy()));
    serve(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    stop: () => {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}

/** Passes connections on to `port`, records the requests, and can spoil the replies. */
export async function tapPort(port: number) {
  let path: ReplyPath | undefined;
  let lastClosed: Promise<unknown> = Promise.resolve();
  const requests: string[] = [];
  const server = await listenOnLoopback((near) => {
    const own = (path = new ReplyPath({
      deliver: (bytes) => near.write(bytes),
      unplug: () => near.destroy(),
    }));
    // A GDB server takes one client, and must have seen the last one leave.
    lastClosed = lastClosed.then(async () => {
      if (near.destroyed) return;
      const far = connect({ host: '127.0.0.1', port, noDelay: true });
      far.on('data', (bytes) => own.send(bytes)).on('error', () => far.destroy());
      near.on('data', (bytes) => requests.push(String(bytes)) && far.write(bytes));
      near.on('close', () => far.end());
      await new Promise((closed) => far.on('close', closed));
      near.destroy();
    });
  });
  return { ...server, requests, inject: (fault: Fault) => path?.inject(fault), heal: () => path?.heal() };
}
