// Drives serialport's binding directly. Its stream class would hold writes to a closed port for the next open.

import { readSync, writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { messageOf } from '../../../src-shared/util/errors';
import type { Stream, StreamEvents } from './link';

export type OpenPort = Awaited<ReturnType<typeof SerialPort.binding.open>>;
type UnixPort = Extract<OpenPort, { poller: unknown }>;

const CHUNK_BYTES = 4096;

export const serialStream = (port: OpenPort, path: string, events: StreamEvents): Stream =>
  'poller' in port ? unixStream(port, path, events) : portableStream(port, path, events);

const unplugged = (path: string): string => `${path} was unplugged or closed`;

const wouldBlock = (error: unknown): boolean =>
  error instanceof Error && 'code' in error && (error.code === 'EAGAIN' || error.code === 'EINTR');

/**
 * The descriptor never blocks, so it is read and written in place. The binding's own calls cost three trips to
 * the thread pool per exchange, and its `read` spins for ever on the end-of-file that a hung-up terminal gives.
 */
function unixStream(port: UnixPort, path: string, events: StreamEvents): Stream {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const read = (fd: number): number | undefined => {
    try {
      return readSync(fd, chunk, 0, CHUNK_BYTES, null);
    } catch (error) {
      return wouldBlock(error) ? undefined : 0;
    }
  };
  const onReadable = (failure: Error | null) => {
    const length = failure || port.fd === null ? 0 : read(port.fd);
    if (length === 0) return events.closed(unplugged(path));
    port.poller.once('readable', onReadable);
    if (length) events.data(Buffer.from(chunk.subarray(0, length)));
  };
  port.poller.once('readable', onReadable);
  return {
    write(bytes) {
      // One command is far smaller than the kernel's buffer, so a full buffer means that the port has stalled.
      const stalled = () => events.closed(`${path} takes no more data`);
      try {
        if (port.fd !== null && writeSync(port.fd, bytes) < bytes.length) stalled();
      } catch (error) {
        if (wouldBlock(error)) stalled();
        else events.closed(unplugged(path));
      }
    },
    // Deferred, because this may be called from within the poller's own callback.
    close: () => Promise.resolve().then(() => port.close()),
  };
}

export function portableStream(
  port: Pick<OpenPort, 'read' | 'write' | 'close'>,
  path: string,
  events: StreamEvents,
): Stream {
  const fail = (error: unknown) => events.closed(`${unplugged(path)} (${messageOf(error)})`);
  const readOn = async () => {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    for (;;) {
      const { bytesRead } = await port.read(chunk, 0, CHUNK_BYTES);
      events.data(Buffer.from(chunk.subarray(0, bytesRead)));
    }
  };
  readOn().catch(fail);
  // The binding takes one write at a time. After a failure the chain stays rejected, so nothing more is sent.
  let written = Promise.resolve();
  return {
    write(bytes) {
      written = written.then(() => port.write(Buffer.from(bytes)));
      written.catch(fail);
    },
    close: () => port.close(),
  };
}
