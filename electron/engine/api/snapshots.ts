import type { snapshotMethods } from '../../../src-shared/api/snapshots';
import type { Session } from '../session';
import type { Handlers } from './handlers';

// PLACEHOLDER
export const snapshotHandlers = (_session: Session): Handlers<typeof snapshotMethods> => ({});
