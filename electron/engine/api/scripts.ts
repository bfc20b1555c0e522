import type { scriptMethods } from '../../../src-shared/api/scripts';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const scriptHandlers = (_session: Session): Handlers<typeof scriptMethods> => ({});
