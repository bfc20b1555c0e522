// Who may talk to the server. Any web page can make a browser send requests to loopback, so binding is not enough.

import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** With any port, because an SSH tunnel may have another at its near end. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/** Gives the request's URL if it is addressed to loopback and comes from no page or from our own. */
export function checkSource({ headers: { host = '', origin }, url = '' }: IncomingMessage): URL {
  if (!LOOPBACK_HOST.test(host))
    throw new Refusal(403, 'The Host is not loopback. From another computer, use an SSH tunnel.');
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, "The Origin is not Regbench's own page.");
  try {
    if (url.startsWith('/')) return new URL(`http://${host}${url}`);
  } catch {
    // Refused below.
  }
  throw new Refusal(400, 'The address is malformed.');
}

export function checkToken({ headers }: IncomingMessage, url: URL, token: string): void {
  const bearer = /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1];
  const [given, wanted] = [Buffer.from(bearer ?? url.searchParams.get('token') ?? ''), Buffer.from(token)];
  if (given.length !== wanted.length || !timingSafeEqual(given, wanted))
    throw new Refusal(
      401,
      'The token is missing or wrong. Use the whole address that Regbench gave this time.',
    );
}
