import { useCallback } from 'react';
import { create } from 'zustand';
import { loadPreferences, savePreference } from '../host';

const store = create<Record<string, unknown>>(() => ({}));

export async function restorePreferences(): Promise<void> {
  store.setState(await loadPreferences());
}

const kindOf = (value: unknown) => (Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value);

/** A stored value of another kind than the default, as from a file edited by hand, is ignored. */
const orDefault = <T>(stored: unknown, fallback: T): T =>
  kindOf(stored) === kindOf(fallback) ? (stored as T) : fallback;

export const getPreference = <T>(key: string, fallback: T): T => orDefault(store.getState()[key], fallback);

export function setPreference(key: string, value: unknown): void {
  if (store.getState()[key] === value) return;
  store.setState({ [key]: value });
  void savePreference(key, value);
}

/** Like `useState`, but shared by key and kept over restarts. The value must survive JSON and not be null. */
export function usePreference<T>(key: string, fallback: T): [T, (value: T) => void] {
  const stored = store((all) => all[key]);
  return [orDefault(stored, fallback), useCallback((value: T) => setPreference(key, value), [key])];
}
