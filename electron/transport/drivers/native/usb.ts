// What the bridges on raw USB and HID share.

import { z } from 'zod';
import { listSome } from '../../../../src-shared/util/errors';
import type { OpenContext } from '../../bus';
import { BusError } from '../../bus-error';
import { exactly, Link, milliseconds } from '../../link';
import type { Stream, StreamEvents } from '../../link/link';

/** An adapter that has been opened and is ready for a link. */
export interface UsbPort {
  readonly name: string;
  attach(events: StreamEvents): Stream;
}

export const linkTo = (port: UsbPort, timeout: string, context: OpenContext): Link =>
  new Link(
    port.name,
    { timeoutMs: milliseconds(timeout), lost: (reason) => context.lost(reason) },
    (events) => port.attach(events),
  );

/** For adapters that speak only when spoken to, so that any other byte means that the two ends are out of step. */
export async function exchange(link: Link, request: Uint8Array, length: number, wireMs = 0): Promise<Buffer> {
  const expectSilence = () => {
    if (!link.discard().length) return;
    const remedy = 'Check that no other program or kernel driver uses the adapter.';
    throw new BusError('protocol', `${link.name} sent a reply that nobody asked for`, remedy, 'maybe');
  };
  expectSilence();
  const reply = await link.request(request, exactly(length), link.timeoutMs + Math.ceil(wireMs));
  expectSilence();
  return reply;
}

/** Never guesses between two adapters: the other may be wired to something else. */
export function chooseAdapter<Found extends { readonly serialNumber?: string | undefined }>(
  noun: string,
  found: readonly Found[],
  serialNumber: string | undefined,
): Found {
  const matching = found.filter((one) => serialNumber === undefined || one.serialNumber === serialNumber);
  const [only] = matching;
  if (only && matching.length === 1) return only;
  const refuse = (what: string, remedy: string) => new BusError('unavailable', what, remedy, 'no');
  if (!found.length) throw refuse(`no ${noun} is plugged in`, 'Check the cable, and run "regbench ports".');
  const serials = listSome(found.map((one) => (one.serialNumber ? `"${one.serialNumber}"` : 'one without')));
  if (!only) throw refuse(`no ${noun} has the serial number "${serialNumber}"`, `Plugged in: ${serials}.`);
  throw refuse(
    `more than one ${noun} is plugged in`,
    `Set "serialNumber" (${serials}), or unplug the others.`,
  );
}

/**
 * Runs one bus call. A BusError that `work` returns is about the chip or the wires, and leaves the link usable.
 * One that it throws is about the adapter.
 */
export async function transact<T>(link: Link, work: () => Promise<T | BusError>): Promise<T> {
  const outcome = await link.transaction(work);
  if (outcome instanceof BusError) throw outcome;
  return outcome;
}

export const i2cClockSetting = (least: number, most: number) =>
  z
    .int()
    .min(least)
    .max(most)
    .default(100_000)
    .meta({
      title: 'I2C clock (Hz)',
      description: `An upper limit, from ${least} to ${most}.`,
    });

/** Whether a read or write found a chip. */
export const presence = (attempt: Promise<unknown>): Promise<'present' | 'absent'> =>
  attempt.then(
    () => 'present',
    (error: unknown) => {
      if (error instanceof BusError && error.fault === 'nack') return 'absent';
      throw error;
    },
  );

export const onPin = <T>(link: Link, refusal: string | undefined, work: () => Promise<T>): Promise<T> =>
  refusal
    ? Promise.reject(new BusError('unsupported', refusal, 'Choose another pin.', 'no'))
    : link.transaction(work);
