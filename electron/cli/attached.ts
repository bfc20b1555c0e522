// A command that works in the session of a Regbench that is already running.

import type { Client } from '../../src-shared/api';
import { CancelledError } from '../../src-shared/util/errors';
import { openLink } from '../library/remote';
import type { AttachOptions, Link } from '../library/types';
import { note } from './output';

/** These reach stderr by another way when the engine is the command's own. */
const WARNING_METHODS = new Set(['registers.write', 'registers.readAll']);

/**
 * The server cancels a client's work when the client leaves, so that is what Ctrl+C does. Whatever the command
 * asks afterwards, to tidy up, goes over a new link.
 */
export async function attachCommand(url: string, options: AttachOptions, signal: AbortSignal): Promise<Link> {
  const first = await openLink(url, options);
  let second: Promise<Link> | undefined;
  signal.addEventListener('abort', () => void first.close());
  const call: Client['call'] = async (method, params) => {
    if (signal.aborted) {
      if (/^(registers|staged|pins|bus|memory)\./.test(method)) throw new CancelledError();
      return (await (second ??= openLink(url, options))).client.call(method, params);
    }
    const result = await first.client.call(method, params).catch((error: unknown) => {
      throw signal.aborted ? new CancelledError('Cancelled. The trace shows how far it got.') : error;
    });
    if (WARNING_METHODS.has(method))
      for (const warning of (result as { warnings: string[] }).warnings) note(`warning: ${warning}`);
    return result;
  };
  return {
    client: { call, subscribe: (listener) => first.client.subscribe(listener) },
    async close() {
      await first.close();
      await second?.then((link) => link.close()).catch(() => undefined);
    },
  };
}
