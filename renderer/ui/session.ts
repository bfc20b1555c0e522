import { create } from 'zustand';
import type { SessionState } from '../../src-shared/api/session';
import { client } from '../host';
import { oneAtATime } from './latest';

const store = create<SessionState>(() => ({
  bench: null,
  connection: 'disconnected',
  modes: { debug: false, readOnly: false, staged: false, checkReads: false },
  readOnlyLocked: false,
  stagedCount: 0,
  held: false,
  jobs: [],
  problemCounts: { errors: 0, warnings: 0 },
}));

/** The session's state, or with a selector one part of it, which spares renders while a job reports progress. */
export const useSession = store;
export const getSession = store.getState;

export const isConnected = ({ connection }: SessionState): boolean =>
  connection === 'live' || connection === 'simulated';

/** Changes whenever register ids, or the names that can be seen, may have changed. */
export const mapVersion = ({ bench, modes }: SessionState): string => `${bench?.revision} ${modes.debug}`;

export async function refreshSession(): Promise<void> {
  store.setState(await client.call('session.state', {}), true);
}

export function followSession(): Promise<void> {
  // A lost server has its own notice, and every topic is announced when it returns.
  const refresh = oneAtATime(() => refreshSession().catch(() => {}));
  client.subscribe((topic) => {
    if (topic === 'state' || topic === 'problems') refresh();
  });
  return refreshSession();
}
