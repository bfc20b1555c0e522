import { useSyncExternalStore } from 'react';
import { usePreference } from './preferences';

export type ThemeChoice = 'system' | 'light' | 'dark';

const systemDark = matchMedia('(prefers-color-scheme: dark)');

// Reading `matches` between a change and its event can swallow the event, so it is read only in one.
let isDark = systemDark.matches;
systemDark.addEventListener('change', ({ matches }) => (isDark = matches));

function onSystemChange(listener: () => void) {
  systemDark.addEventListener('change', listener);
  return () => systemDark.removeEventListener('change', listener);
}

/** The theme in force. A canvas should read the CSS variables again, in an effect, when it changes. */
export function useTheme(): 'light' | 'dark' {
  const [choice] = usePreference<ThemeChoice>('theme', 'system');
  const dark = useSyncExternalStore(onSystemChange, () => isDark);
  if (choice === 'light' || choice === 'dark') return choice;
  return dark ? 'dark' : 'light';
}
