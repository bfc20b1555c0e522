import type { Base } from './format';
import { usePreference } from './preferences';

/** The number base chosen in the top bar. Pass it to `formatValue`. */
export const useBase = (): Base => usePreference<Base>('base', 'hex')[0];
