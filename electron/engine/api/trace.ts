import type { traceMethods } from '../../../src-shared/api/trace';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const traceHandlers = (_session: Session): Handlers<typeof traceMethods> => ({});
