import { connect, type Socket } from 'node:net';
import type { OpenContext } from '../bus';
import { BusError } from '../bus-error';
import { Link, type LinkOptions } from './link';
import { milliseconds } from './settings';

export interface TcpLinkOptions extends LinkOptions {
  readonly host: string;
  readonly port: number;
  /** What to do when nothing listens there, in whole sentences. */
  readonly remedy?: string;
}

/** Looking up a name and connecting can take longer than a reply does. */
const LEAST_CONNECT_MS = 3000;

export async function openTcpLink(options: TcpLinkOptions): Promise<Link> {
  const name = `${options.host.includes(':') ? `[${options.host}]` : options.host}:${options.port}`;
  const socket = await connectSocket(options, name);
  return new Link(name, options, (events) => {
    socket.on('data', (bytes) => events.data(bytes));
    socket.on('error', (error) => events.closed(`the connection to ${name} broke (${error.message})`));
    socket.on('close', () => events.closed(`${name} closed the connection`));
    return {
      write: (bytes) => void socket.write(bytes),
      // Not `end`, which would go on to send whatever is still queued.
      close: () => Promise.resolve(void socket.destroy()),
    };
  });
}

function connectSocket({ host, port, timeoutMs, remedy }: TcpLinkOptions, name: string): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, noDelay: true, keepAlive: true });
    const refuse = (what: string, advice: string) => {
      clearTimeout(timer);
      socket.destroy();
      reject(new BusError('unavailable', what, advice, 'no'));
    };
    const checkNetwork = "Check the host's name, the network and any firewall.";
    const timer = setTimeout(
      () => refuse(`${name} does not answer`, checkNetwork),
      Math.max(timeoutMs, LEAST_CONNECT_MS),
    );
    socket.on('error', ({ code, message }: NodeJS.ErrnoException) => {
      if (code !== 'ECONNREFUSED') return refuse(`cannot reach ${name} (${code ?? message})`, checkNetwork);
      refuse(`nothing listens on ${name}`, remedy ?? 'Start the server, and check the port.');
    });
    socket.once('connect', () => {
      clearTimeout(timer);
      resolve(socket);
    });
  });
}

/** For a bridge whose settings are `tcpSettings` and a timeout. */
export const openServerLink = (
  { host, port, timeout }: { readonly host: string; readonly port: number; readonly timeout: string },
  context: OpenContext,
  remedy: string,
): Promise<Link> =>
  openTcpLink({
    host,
    port,
    timeoutMs: milliseconds(timeout),
    lost: (reason) => context.lost(reason),
    remedy,
  });
