// A program's link to a Regbench that is already running.

import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { RpcClient } from '../../src-shared/api/rpc';
import { InputError, messageOf, RegbenchError } from '../../src-shared/util/errors';
import type { AttachOptions, Link } from './types';

const HANDSHAKE_MS = 10_000;
/** A reply may be larger than a request: a whole map, or a page of a trace. */
const MAX_REPLY_BYTES = 512 * 1024 * 1024;

function socketUrl(address: string, { debug, readOnly }: AttachOptions): URL {
  let url: URL | undefined;
  try {
    url = new URL(address.trim().replace(/^http:/, 'ws:'));
  } catch {
    // Refused below.
  }
  if (url?.protocol !== 'ws:')
    throw new InputError(
      'Give the whole address that Regbench printed, like http://127.0.0.1:7420/?token=...',
    );
  url.pathname = '/rpc';
  url.hash = '';
  // Node may try only ::1 for this name, and the server listens on IPv4.
  if (url.hostname === 'localhost') url.hostname = '127.0.0.1';
  // Always stated, so that what a program may name does not depend on a switch in somebody's window.
  if (debug !== undefined || !url.searchParams.has('debug'))
    url.searchParams.set('debug', String(debug ?? false));
  if (readOnly) url.searchParams.set('readOnly', 'true');
  return url;
}

function opened(socket: WebSocket, { host }: URL): Promise<void> {
  return new Promise((resolve, reject) => {
    socket.once('open', resolve);
    socket.on('error', (error) => {
      const remedy = 'Check that Regbench is serving, and any SSH tunnel.';
      reject(new RegbenchError('bus', `Nothing answers at ${host} (${messageOf(error)}). ${remedy}`));
    });
    socket.once('unexpected-response', (_, response) => {
      void text(response)
        .catch(messageOf)
        .then((reason) => {
          reject(new InputError(`${host} refused (${response.statusCode}): ${reason.slice(0, 200)}`));
          socket.terminate();
        });
    });
  });
}

/** It never reconnects: after a break, a program cannot know what became of its hold or its last write. */
export async function openLink(address: string, options: AttachOptions = {}): Promise<Link> {
  const url = socketUrl(address, options);
  const socket = new WebSocket(url, {
    handshakeTimeout: HANDSHAKE_MS,
    maxPayload: MAX_REPLY_BYTES,
    perMessageDeflate: false,
  });
  const rpc = new RpcClient((request) => {
    if (socket.readyState !== socket.OPEN)
      throw new RegbenchError('bus', 'The link to Regbench has ended, so nothing was sent. Attach again.');
    socket.send(request);
  });
  socket.on('message', (reply: Buffer) => rpc.receive(reply.toString()));
  socket.once('close', () => rpc.abandon());
  await opened(socket, url);
  return {
    client: rpc,
    async close() {
      if (socket.readyState === socket.CLOSED) return;
      const closed = once(socket, 'close');
      socket.terminate();
      await closed;
    },
  };
}
