import type { busMethods } from '../../../src-shared/api/bus';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const busHandlers = (_session: Session): Handlers<typeof busMethods> => ({});
