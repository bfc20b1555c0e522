// The kernel's Documentation/i2c/fault-codes.rst, and what adapters return in practice.

import { hex } from '../../../../src-shared/util/bits';
import { messageOf } from '../../../../src-shared/util/errors';
import { BusError } from '../../bus-error';
import { unsupported } from '../../link/faults';
import { codeOf } from '../linux/errno';
import { noAckSomewhere } from '../native/faults';

const NO_ANSWER = ['ENXIO', 'EREMOTEIO', 'ENODEV'];
const CHECK_BUS = 'Check power, the address and the pull-ups, and that nothing holds SDA or SCL low.';

/** Some adapters have no better word for an empty address than EIO or ETIMEDOUT. */
export const meansAbsent = (error: unknown): boolean =>
  [...NO_ANSWER, 'EIO', 'ETIMEDOUT'].includes(codeOf(error) ?? '');

/** @param ifRefused Whether data may have got to the chip ahead of a NACK. */
export function describeFault(error: unknown, address: number, ifRefused: 'no' | 'maybe'): BusError {
  const code = codeOf(error) ?? messageOf(error);
  const chip = hex(address, 8);
  // Many adapters give the same code for a NACK of any byte.
  if (NO_ANSWER.includes(code)) return noAckSomewhere(address, ifRefused);
  switch (code) {
    case 'ETIMEDOUT':
      return new BusError('timeout', `the adapter timed out talking to ${chip}`, CHECK_BUS, 'maybe');
    case 'EBUSY':
      return new BusError('protocol', 'the I2C bus stays busy', CHECK_BUS, 'maybe');
    case 'EAGAIN':
      return new BusError(
        'protocol',
        'the adapter lost arbitration',
        'Check for another controller on the bus.',
        'maybe',
      );
    case 'EBADMSG': {
      const remedy = 'Check the wiring, and that the chip has packet error checking turned on.';
      return new BusError('protocol', `wrong PEC from ${chip}`, remedy, 'maybe');
    }
    case 'ENOTSUP':
    case 'EOPNOTSUPP': {
      const remedy = 'Try a shorter transfer, or another adapter.';
      return unsupported('the adapter cannot make this transfer', remedy);
    }
    default:
      return new BusError('protocol', `the transfer with ${chip} failed (${code})`, CHECK_BUS, 'maybe');
  }
}
