import type { memoryMethods } from '../../../src-shared/api/memory';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const memoryHandlers = (_session: Session): Handlers<typeof memoryMethods> => ({});
