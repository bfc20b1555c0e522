// One WebSocket client. However slowly it reads, it costs a bounded amount of memory and never holds up the bus.

import type { WebSocket } from 'ws';
import type { Topic } from '../../src-shared/api';
import { changeNotice } from '../../src-shared/api/rpc';
import type { Engine } from '../engine';
import type { Caller } from '../engine/caller';
import { answer } from './dispatch';

const MOST_RUNNING = 64;
/** With more than this unsent, a client's further requests wait unread in its own socket. */
const MAX_UNSENT_BYTES = 1024 * 1024;

export function servePeer(socket: WebSocket, engine: Engine, caller: Caller): void {
  const requests: Buffer[] = [];
  const topics = new Set<Topic>();
  let running = 0;

  const isBehind = () => socket.bufferedAmount > MAX_UNSENT_BYTES;
  const isBusy = () => running >= MOST_RUNNING || isBehind();

  function advance(): void {
    if (socket.readyState !== socket.OPEN) return;
    for (const topic of topics) {
      if (isBehind()) break;
      topics.delete(topic);
      socket.send(changeNotice(topic), advance);
    }
    while (requests.length && !isBusy()) void run(String(requests.shift()));
    if (requests.length) socket.pause();
    else if (socket.isPaused) socket.resume();
  }

  async function run(request: string): Promise<void> {
    running++;
    const reply = await answer(engine, request, caller);
    running--;
    if (reply) socket.send(reply, advance);
    else advance();
  }

  const unsubscribe = engine.session.events.subscribe((topic) => {
    topics.add(topic);
    advance();
  });
  socket.on('message', (request: Buffer) => {
    requests.push(request);
    advance();
  });
  // Answered here, and not when behind, so that unread pongs cannot pile up.
  socket.on('ping', (data) => isBehind() || socket.pong(data));
  // The socket closes itself after an error, such as an oversized message.
  socket.on('error', () => undefined);
  socket.once('close', unsubscribe);
}
