// An MCP2221's HID interface as a stream of 64-byte reports.

import { readdir, realpath } from 'node:fs/promises';
import { basename } from 'node:path';
import type { HIDAsync } from 'node-hid';
import { messageOf } from '../../../../src-shared/util/errors';
import type { Stream, StreamEvents } from '../../link/link';
import { noPermission } from '../native/faults';
import { loadHid } from '../native/load';
import { chooseAdapter, type UsbPort } from '../native/usb';
import { MCP2221 } from '../native/usb-ids';
import { unavailable } from '../../link/faults';

/** The chip numbers no reports, which hidapi wants said with a leading zero. */
const NO_REPORT_ID = Buffer.of(0);

/** The HID devices that Linux's own hid_mcp2221 driver has taken. */
const heldByKernel = (): Promise<string[]> =>
  readdir('/sys/bus/hid/drivers/mcp2221').then(
    (names) => names.filter((name) => name.includes(':')),
    () => [],
  );

/** That driver hides the chip from hidraw or, on older kernels, shares it and would mix its replies with ours. */
const kernelOwned = () =>
  unavailable(
    'the MCP2221 is owned by the kernel driver "hid_mcp2221"',
    'Unload it with "sudo modprobe -r hid_mcp2221", or use the bridge type "linux-i2c" with the adapter that it provides.',
  );

function reportStream(name: string, device: HIDAsync, events: StreamEvents): Stream {
  const fail = (error: unknown) =>
    events.closed(`${name} was unplugged or stopped working (${messageOf(error)})`);
  device.on('data', (report: Buffer) => events.data(report)).on('error', fail);
  return {
    write: (report) => void device.write(Buffer.concat([NO_REPORT_ID, report])).catch(fail),
    close: () => device.close(),
  };
}

export async function openHidPort(serialNumber: string | undefined): Promise<UsbPort> {
  const hid = await loadHid();
  const [found, held] = await Promise.all([
    hid.devicesAsync(MCP2221.idVendor, MCP2221.idProduct),
    heldByKernel(),
  ]);
  if (!found.length && held.length) throw kernelOwned();
  const { path = '', serialNumber: serial } = chooseAdapter('MCP2221', found, serialNumber);
  const node = await realpath(`/sys/class/hidraw/${basename(path)}/device`).catch(() => '');
  if (held.includes(basename(node))) throw kernelOwned();
  const name = serial ? `MCP2221 ${serial}` : 'MCP2221';
  const device = await hid.HIDAsync.open(path).catch((error: unknown) => {
    if (/permission denied/i.test(messageOf(error))) throw noPermission(`${name} at ${path}`);
    const remedy = 'Close any other program that has it open, or unplug it and plug it in again.';
    throw unavailable(`${name} could not be opened (${messageOf(error)})`, remedy);
  });
  return { name, attach: (events) => reportStream(name, device, events) };
}
