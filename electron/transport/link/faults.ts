// Errors and checks that the serial I2C and SPI bridges have in common.

import { hex } from '../../../src-shared/util/bits';
import { BusError } from '../bus-error';

export const noAck = (address: number): BusError =>
  new BusError('nack', `no ACK from ${hex(address, 8)}`, 'Check power and the address.', 'no');

export const refusedByte = (address: number, reached: 'no' | 'maybe'): BusError =>
  new BusError(
    'nack',
    `${hex(address, 8)} answered to its address but refused a byte`,
    'Check the register address, and that the chip is not busy or write-protected.',
    reached,
  );

export const unsupported = (what: string, remedy = ''): BusError =>
  new BusError('unsupported', what, remedy, 'no');

/** Out of range, a length or an address would spill into the command bits and mean something else. */
export function checkLength(what: string, length: number, least: number, most: number): void {
  if (Number.isInteger(length) && length >= least && length <= most) return;
  throw unsupported(`${what} of ${length} bytes is outside this bridge's range of ${least} to ${most}`);
}

export function checkI2cAddress(address: number): void {
  if (Number.isInteger(address) && address >= 0 && address <= 0x7f) return;
  const advice =
    address > 0 && address <= 0xff ? `If it includes the R/W bit, use ${hex(address >> 1, 8)}.` : '';
  throw unsupported(`${hex(address, 8)} is not a 7-bit I2C address`, advice);
}

export const presence = (attempt: Promise<unknown>): Promise<'present' | 'absent'> =>
  attempt.then(
    () => 'present',
    (error: unknown) => {
      if (error instanceof BusError && error.fault === 'nack') return 'absent';
      throw error;
    },
  );

/** For the answer of a bus's `refuses`. */
export function throwIfRefused(refusal: string | undefined): void {
  if (refusal !== undefined) throw unsupported(refusal);
}

export const unavailable = (what: string, remedy: string): BusError =>
  new BusError('unavailable', what, remedy, 'no');
