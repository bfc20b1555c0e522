import type { setupMethods } from '../../../src-shared/api/setup';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const setupHandlers = (_session: Session): Handlers<typeof setupMethods> => ({});
