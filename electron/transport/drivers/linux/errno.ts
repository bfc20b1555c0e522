import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';

/** Node's two tables each lack some: EBADMSG is only in one, EREMOTEIO only in the other. */
export const errnoName = (errno: number): string =>
  Object.entries(constants.errno).find(([, number]) => number === errno)?.[0] ?? getSystemErrorName(-errno);

/** The name of a system error, such as `ENXIO`. */
export function codeOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  // The number comes first: i2c-bus leaves `code` empty for EREMOTEIO, which is how a Raspberry Pi says NACK.
  if ('errno' in error && typeof error.errno === 'number' && error.errno > 0) return errnoName(error.errno);
  return 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
