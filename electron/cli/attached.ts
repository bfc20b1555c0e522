// A command that works in the session of a Regbench that is already running.

import type { Client } from '../../src-shared/api';
import { openLink } from '../library/remote';
import type { AttachOptions, Link } from '../library/types';
import { note } from './output';

/** Their warnings reach stderr by another way when the engine is the command's own. */
const WARNING_METHODS = new Set(['registers.write', 'registers.readAll']);

export async function attachCommand(url: string, options: AttachOptions, signal: AbortSignal): Promise<Link> {
  const link = await openLink(url, options);
  const abort = () => link.client.call('session.abort', {}).catch(() => undefined);
  if (signal.aborted) await abort();
  signal.addEventListener('abort', () => void abort());
  const call: Client['call'] = async (method, params) => {
    const result = await link.client.call(method, params);
    if (WARNING_METHODS.has(method))
      for (const warning of (result as { warnings: string[] }).warnings) note(`warning: ${warning}`);
    return result;
  };
  return {
    client: { call, subscribe: (listener) => link.client.subscribe(listener) },
    close: () => link.close(),
  };
}
