import type { watchMethods } from '../../../src-shared/api/watch';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const watchHandlers = (_session: Session): Handlers<typeof watchMethods> => ({});
