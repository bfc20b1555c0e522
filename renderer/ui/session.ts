import { create } from 'zustand';
import type { Modes, SessionState } from '../../src-shared/api/session';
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

let switching: Promise<unknown> = Promise.resolve();

export function setModes(modes: Partial<Modes>): Promise<void> {
  const done = client.call('session.setModes', modes).then((state) => store.setState(state, true));
  switching = done.catch(() => {});
  return done;
}

/** Waits out a switch under way, so that an edit made just after choosing Staged is not written. */
export const settledModes = (): Promise<Modes> => switching.then(() => getSession().modes);

export function followSession(): Promise<void> {
  // A lost server has its own notice, and every topic is announced when it returns.
  const refresh = oneAtATime(() => refreshSession().catch(() => {}));
  client.subscribe((topic) => {
    if (topic === 'state' || topic === 'problems') refresh();
  });
  return refreshSession();
}
