import type { checkMethods } from '../../../src-shared/api/checks';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const checkHandlers = (_session: Session): Handlers<typeof checkMethods> => ({});
