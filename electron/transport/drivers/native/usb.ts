// What the bridges on raw USB and HID share.

import { z } from 'zod';
import { listSome } from '../../../../src-shared/util/errors';
import type { I2cBus, OpenContext } from '../../bus';
import { BusError } from '../../bus-error';
import { exactly, Link, milliseconds } from '../../link';
import { checkI2cAddress, checkLength, presence, throwIfRefused, unavailable } from '../../link/faults';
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
  if (!found.length)
    throw unavailable(`no ${noun} is plugged in`, 'Check the cable, and run "regbench ports".');
  const serials = listSome(found.map((one) => (one.serialNumber ? `"${one.serialNumber}"` : 'one without')));
  if (!only)
    throw unavailable(`no ${noun} has the serial number "${serialNumber}"`, `Plugged in: ${serials}.`);
  throw unavailable(
    `more than one ${noun} is plugged in`,
    `Set "serialNumber" (${serials}), or unplug the others.`,
  );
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

export async function onPin<T>(link: Link, refusal: string | undefined, work: () => Promise<T>): Promise<T> {
  throwIfRefused(refusal);
  return link.transaction(work);
}

/**
 * @param transfer Writes `out`, if there is any, then reads after a repeated start. A BusError that it returns
 *   is about the chip or the wires, and leaves the link usable. One that it throws is about the adapter.
 */
export function i2cOver(
  link: Link,
  limits: { readonly leastWrite: 0 | 1; readonly maxWrite: number; readonly maxRead: number },
  transfer: (address: number, out: Uint8Array, length: number) => Promise<Uint8Array | BusError>,
): I2cBus {
  const { leastWrite, maxWrite, maxRead } = limits;
  const nothing = new Uint8Array();
  async function run(address: number, out: Uint8Array, length: number): Promise<Uint8Array> {
    checkI2cAddress(address);
    checkLength('a write', out.length, length ? 0 : leastWrite, maxWrite);
    const outcome = await link.transaction(() => transfer(address, out, length));
    if (outcome instanceof BusError) throw outcome;
    return outcome;
  }
  return {
    maxWrite,
    maxRead,
    maxPrefix: maxWrite,
    maxRestartPrefix: maxWrite,
    async read(address, prefix, length) {
      checkLength('a read', length, 1, maxRead);
      return run(address, prefix, length);
    },
    write: (address, bytes) => run(address, bytes, 0).then(() => 'ok'),
    probe: (address, prefer) => presence(run(address, nothing, prefer === 'read-byte' ? 1 : leastWrite)),
  };
}
