// Puts framed transfers on a bridge, and describes them for the trace.

import type { BusEvent } from '../../../src-shared/api/records';
import type { Link } from '../../../src-shared/bench/bench';
import { bytesText, hex } from '../../../src-shared/util/bits';
import { messageOf, RegbenchError } from '../../../src-shared/util/errors';
import type { Bridge, Delivery } from '../../transport/bus';
import { BusError } from '../../transport/bus-error';
import type { Transfer } from './frame';

const NO_BYTES = new Uint8Array(0);

const valuesText = (values: readonly bigint[], size: number): string =>
  values.map((value) => value.toString(16).padStart(size * 2, '0')).join(' ');

/** One event for each exchange that the transfer makes. */
export function describeTransfer(transfer: Transfer): BusEvent[] {
  if (transfer.bus === 'spi') return transfer.frames.map((frame) => ({ bus: 'spi', sent: bytesText(frame) }));
  if (transfer.bus === 'i2c')
    return [{ bus: 'i2c', address: hex(transfer.target.address), sent: bytesText(transfer.send) }];
  const { address, values, size } = transfer;
  return [{ bus: 'memory', address: hex(address), sent: values && valuesText(values, size) }];
}

export function busOf<Kind extends 'i2c' | 'spi' | 'memory' | 'pins'>(
  bridge: Bridge,
  kind: Kind,
): NonNullable<Bridge[Kind]> {
  const bus = bridge[kind];
  if (!bus)
    throw new BusError(
      'unsupported',
      `there is no ${kind} bus`,
      bridge.lacks?.[kind] ?? 'Check the bench setup, and connect again.',
      'no',
    );
  return bus;
}

function whole<Reply extends { readonly length: number }>(reply: Reply, length: number): Reply {
  if (reply.length === length) return reply;
  throw new BusError(
    'protocol',
    `${reply.length} of ${length} expected items came back`,
    'Check the wiring.',
    'maybe',
  );
}

/** Fills in `received` on `events`, which came from `describeTransfer`. */
export async function receive(
  bridge: Bridge,
  transfer: Transfer,
  events: readonly BusEvent[],
  device?: string,
): Promise<Uint8Array | bigint[]> {
  const note = (index: number, received: string) => Object.assign(events[index] ?? {}, { received });
  if (transfer.bus === 'memory') {
    const { address, size, count } = transfer;
    const values = whole(await busOf(bridge, 'memory').read(address, size, count, device), count);
    note(0, valuesText(values, size));
    return values;
  }
  let reply: Uint8Array = NO_BYTES;
  if (transfer.bus === 'spi') {
    for (const [index, frame] of transfer.frames.entries()) {
      reply = whole(await busOf(bridge, 'spi').transfer(transfer.format, frame), frame.length);
      note(index, bytesText(reply));
    }
    return reply;
  }
  const { target, send, receive: length } = transfer;
  const i2c = busOf(bridge, 'i2c');
  const apart = target.repeatedStart === false && send.length > 0;
  if (apart) await i2c.write(target.address, send);
  reply = whole(await i2c.read(target.address, apart ? NO_BYTES : send, length), length);
  note(0, bytesText(reply));
  return reply;
}

export function transmit(
  bridge: Bridge,
  transfer: Transfer,
  events: readonly BusEvent[],
  device?: string,
): Promise<Delivery> {
  if (transfer.bus === 'i2c') return busOf(bridge, 'i2c').write(transfer.target.address, transfer.send);
  if (transfer.bus === 'memory')
    return busOf(bridge, 'memory').write(transfer.address, transfer.size, transfer.values ?? [], device);
  // SPI has no acknowledgement: a missing chip looks the same as one that listened.
  return receive(bridge, transfer, events).then(() => 'sent');
}

/** Says which register and bridge a driver's error is about. */
export function aboutBridge(error: unknown, path: string, bridge: string, link?: Link): RegbenchError {
  if (error instanceof RegbenchError && !(error instanceof BusError)) return error;
  const cause = error instanceof BusError ? error : new BusError('protocol', messageOf(error), '', 'maybe');
  const address = cause.fault === 'nack' && link?.bus.kind === 'i2c' ? link.bus.address : 1;
  const hint =
    address % 2 || address < 0x10
      ? ''
      : ` If ${hex(address)} is the 8-bit form of the address, use ${hex(address >> 1)}.`;
  const what = `${path ? `${path}: ` : ''}${cause.what} on bridge "${bridge}"`;
  return new BusError(cause.fault, what, cause.remedy + hint, cause.reached);
}
