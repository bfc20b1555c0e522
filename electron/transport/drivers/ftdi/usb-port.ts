// One channel of an FTDI chip over libusb, switched to MPSSE mode, as a stream of bytes.

import type { Device, Endpoint, Interface, Transfer } from 'usb';
import { concatBytes } from '../../../../src-shared/util/bits';
import { messageOf } from '../../../../src-shared/util/errors';
import type { BusError } from '../../bus-error';
import type { Stream, StreamEvents } from '../../link/link';
import { unavailable, unsupported } from '../../link/faults';
import { noPermission } from '../native/faults';
import { loadUsb } from '../native/load';
import { chooseAdapter, type UsbPort } from '../native/usb';
import { ftdiChipOf, type FtdiChip } from '../native/usb-ids';

export interface FtdiPort extends UsbPort {
  readonly chip: FtdiChip;
}

const VENDOR_OUT = 0x40;
const [RESET, SET_EVENT_CHAR, SET_ERROR_CHAR, SET_LATENCY, SET_BIT_MODE] = [0x00, 0x06, 0x07, 0x09, 0x0b];
/** Replies are flushed by command, so the latency timer only paces the chip's idle status packets. */
export const ENTER_MPSSE = [
  // Commands that an earlier program left waiting would go out on AD0 once the chip is a serial port.
  [RESET, 1],
  [SET_BIT_MODE, 0x0000],
  [RESET, 1],
  [RESET, 2],
  [SET_LATENCY, 16],
  [SET_EVENT_CHAR, 0],
  [SET_ERROR_CHAR, 0],
  [SET_BIT_MODE, 0x0200],
] as const;
const CONTROL_TIMEOUT_MS = 5000;
const STATUS_BYTES = 2;
const READ_BYTES = 8192;

/** Every packet, not only the first of a transfer, opens with the modem status. */
export function stripStatus(transfer: Uint8Array, packetSize: number): Uint8Array {
  const parts = [];
  for (let at = 0; at < transfer.length; at += packetSize) {
    parts.push(transfer.subarray(at + STATUS_BYTES, at + packetSize));
  }
  return concatBytes(parts);
}

function whyNotOpen(name: string, error: unknown): BusError {
  const cause = messageOf(error);
  if (cause === 'LIBUSB_ERROR_ACCESS' && process.platform === 'linux') return noPermission(name);
  if (cause === 'LIBUSB_ERROR_ACCESS' || cause === 'LIBUSB_ERROR_BUSY') {
    return unavailable(`${name} is in use`, 'Close the other program that has it open, such as OpenOCD.');
  }
  if (process.platform === 'win32' && /NOT_SUPPORTED|NOT_FOUND/.test(cause)) {
    return unavailable(
      `${name} is bound to FTDI's own driver`,
      'Replace that driver with WinUSB, for example with Zadig.',
    );
  }
  return unavailable(
    `${name} could not be opened (${cause})`,
    'Unplug it, plug it in again, and check the cable.',
  );
}

/** libusb shares one handle for a device, and the two channels of an FT2232H may be two bridges. */
const holders = new Map<Device, Set<unknown>>();

function hold(device: Device, holder: unknown): () => void {
  const current = holders.get(device) ?? new Set();
  if (current.has(holder)) throw new Error('LIBUSB_ERROR_BUSY');
  if (!current.size) device.open();
  device.timeout = CONTROL_TIMEOUT_MS;
  holders.set(device, current.add(holder));
  return () => {
    current.delete(holder);
    if (current.size) return;
    holders.delete(device);
    device.close();
  };
}

async function serialNumberOf(device: Device): Promise<string | undefined> {
  const index = device.deviceDescriptor.iSerialNumber;
  if (!index) return undefined;
  const letGo = hold(device, Symbol());
  return new Promise<string | undefined>((resolve, reject) =>
    device.getStringDescriptor(index, (error, text) => (error ? reject(error) : resolve(text))),
  ).finally(letGo);
}

async function findChip(serialNumber: string | undefined) {
  const found = [];
  let failure: BusError | undefined;
  for (const device of (await loadUsb()).getDeviceList()) {
    const chip = ftdiChipOf(device.deviceDescriptor);
    if (!chip) continue;
    const serial = await serialNumberOf(device).catch((error: unknown) => {
      failure = whyNotOpen(`an ${chip.name}`, error);
      return undefined;
    });
    found.push({ device, chip, serialNumber: serial });
  }
  // The one that could not be asked may be the one that is wanted.
  if (failure && !(serialNumber && found.some((one) => one.serialNumber === serialNumber))) throw failure;
  return chooseAdapter('FT232H or FT2232H', found, serialNumber);
}

async function enterMpsse(device: Device, channel: Interface): Promise<void> {
  if (process.platform === 'linux' && channel.isKernelDriverActive()) channel.detachKernelDriver();
  channel.claim();
  for (const [request, value] of ENTER_MPSSE) {
    await new Promise<void>((resolve, reject) =>
      device.controlTransfer(
        VENDOR_OUT,
        request,
        value,
        channel.interfaceNumber + 1,
        Buffer.alloc(0),
        (error) => (error ? reject(error) : resolve()),
      ),
    );
  }
}

function bulkStream(name: string, channel: Interface, letGo: () => void, events: StreamEvents): Stream {
  const pending = new Set<Transfer>();
  let closing: (() => void) | undefined;
  const fail = (error: unknown) =>
    events.closed(`${name} was unplugged or stopped working (${messageOf(error)})`);

  function submit(
    direction: Endpoint['direction'],
    buffer: Buffer,
    done?: (bytes: Buffer, packet: number) => void,
  ) {
    const endpoint = channel.endpoints.find((one) => one.direction === direction);
    if (closing || !endpoint) return;
    const transfer = endpoint.makeTransfer(0, (error, _, length) => {
      pending.delete(transfer);
      if (closing) closing();
      else if (error) fail(error);
      else done?.(buffer.subarray(0, length), endpoint.descriptor.wMaxPacketSize);
    });
    try {
      transfer.submit(buffer);
      pending.add(transfer);
    } catch (error) {
      queueMicrotask(() => fail(error));
    }
  }

  // A read is always under way, so a long reply never fills the chip's buffer and stalls the clock.
  const readOn = () =>
    submit('in', Buffer.alloc(READ_BYTES), (bytes, packetSize) => {
      const data = stripStatus(bytes, packetSize);
      if (data.length) events.data(Buffer.from(data));
      readOn();
    });
  readOn();

  return {
    write: (bytes) => submit('out', Buffer.from(bytes)),
    // The chip stays in MPSSE mode with its pins as they are. As a serial port it would drive three of them.
    async close() {
      await new Promise<void>((resolve) => {
        closing = () => {
          if (!pending.size) resolve();
        };
        pending.forEach(cancel);
        closing();
      });
      await channel.releaseAsync().finally(letGo);
    },
  };
}

function cancel(transfer: Transfer): void {
  try {
    transfer.cancel();
  } catch {
    // The device is gone, which ends the transfer too.
  }
}

export async function openFtdiPort(serialNumber: string | undefined, letter: 'A' | 'B'): Promise<FtdiPort> {
  const { device, chip, serialNumber: serial } = await findChip(serialNumber);
  const index = chip.channels.findIndex((one) => one === letter);
  if (index < 0) throw unsupported(`an ${chip.name} has no channel B`, 'Remove "channel".');
  const name = [chip.name, serial, chip.channels.length > 1 && `channel ${letter}`].filter(Boolean).join(' ');
  let letGo: (() => void) | undefined;
  let channel: Interface | undefined;
  try {
    const release = (letGo = hold(device, letter));
    const claimed = (channel = device.interface(index));
    await enterMpsse(device, claimed);
    return { name, chip, attach: (events) => bulkStream(name, claimed, release, events) };
  } catch (error) {
    await channel?.releaseAsync().catch(() => undefined);
    letGo?.();
    throw whyNotOpen(name, error);
  }
}
