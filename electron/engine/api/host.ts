import type { hostMethods } from '../../../src-shared/api/host';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const hostHandlers = (_session: Session): Handlers<typeof hostMethods> => ({});
