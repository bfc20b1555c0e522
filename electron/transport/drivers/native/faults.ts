// Failures that several of these bridges report in the same words.

import { BusError } from '../../bus-error';
import { noAck, unavailable } from '../../link/faults';

/** The bridge cannot be opened, or may not be used. */
/** @param group The one that the udev rules give the device to. */
export const noPermission = (name: string, group = 'dialout'): BusError =>
  unavailable(
    `no permission to open ${name}`,
    `Join the group "${group}" (create it if there is none), copy resources/udev/60-regbench.rules to /etc/udev/rules.d, ` +
      'run "sudo udevadm control --reload" and "sudo udevadm trigger", and log in again.',
  );

/**
 * For an adapter that does not say which byte was refused. Any of a write's may have been taken, even the
 * refused one: a chip that is told to reset often does so before its ACK.
 */
export function noAckSomewhere(address: number, reached: 'no' | 'maybe'): BusError {
  const { fault, what, remedy } = noAck(address);
  return new BusError(fault, what, remedy, reached);
}

export const heldLow = (line: 'SCL' | 'SDA', reached: 'no' | 'maybe'): BusError =>
  new BusError(
    'protocol',
    `${line} is low on an idle bus`,
    'Check the pull-ups and that every chip on the bus has power. A chip that hangs on to the line needs a reset.',
    reached,
  );
