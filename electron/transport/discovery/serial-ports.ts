// Lists serial ports from what the operating system already knows. It opens none.

import { readdir, readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { FoundBridge } from '../bus';

export interface SerialPortInfo {
  readonly path: string;
  readonly description?: string;
  /** `0403:6015` */
  readonly usbId?: string;
  readonly serialNumber?: string;
  /** Tells apart the ports of one USB device. */
  readonly usbInterface?: number;
}

export const BUS_PIRATE_5_USB_ID = '1209:7331';
const BOARD = ['firmata', 'uart'];
const ANY_PORT = ['uart', 'firmata'];

/** By USB id, or by vendor alone. FTDI's stock ids are shared by many products, so those are only guesses. */
const LIKELY_TYPES: Readonly<Record<string, readonly string[]>> = {
  '0403:6015': ['i2cdriver', 'spidriver', ...ANY_PORT],
  '0403:6001': ['buspirate', ...ANY_PORT],
  '04d8:fb00': ['buspirate'],
  [BUS_PIRATE_5_USB_ID]: ['buspirate'],
  '1a86:7523': BOARD, // The CH340 on Arduino clones
  '16c0:0483': BOARD, // Teensy
  '2341': BOARD, // Arduino
  '2a03': BOARD, // Arduino
  '239a': BOARD, // Adafruit
  '1b4f': BOARD, // SparkFun
};

const attribute = (folder: string, name: string): Promise<string | undefined> =>
  readFile(join(folder, name), 'utf8').then(
    (text) => text.trim() || undefined,
    () => undefined,
  );

async function describeLinuxPort(sys: string, name: string): Promise<SerialPortInfo | undefined> {
  const tty = join(sys, 'class/tty', name);
  const device = await realpath(join(tty, 'device')).catch(() => undefined);
  // Consoles have no device, and the kernel lists built-in ports with type 0 when no UART is fitted.
  if (!device || (await attribute(tty, 'type')) === '0') return undefined;
  const path = `/dev/${name}`;
  let usbInterface: string | undefined;
  for (let folder = device; folder !== dirname(folder); folder = dirname(folder)) {
    const read = (file: string) => attribute(folder, file);
    usbInterface ??= await read('bInterfaceNumber');
    const vendor = await read('idVendor');
    if (!vendor) continue;
    return {
      path,
      description: [await read('manufacturer'), await read('product')].filter(Boolean).join(' '),
      usbId: `${vendor}:${await read('idProduct')}`,
      serialNumber: await read('serial'),
      usbInterface: usbInterface === undefined ? undefined : parseInt(usbInterface, 16),
    };
  }
  return { path };
}

/** Reads sysfs, because serialport's own list needs udevadm, which containers and small systems lack. */
export async function listLinuxPorts(sys = '/sys'): Promise<SerialPortInfo[]> {
  const names = await readdir(join(sys, 'class/tty')).catch(() => []);
  const ports = await Promise.all(names.map((name) => describeLinuxPort(sys, name)));
  return ports.filter((port) => port !== undefined);
}

async function listOtherPorts(): Promise<SerialPortInfo[]> {
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map(({ path, manufacturer, vendorId, productId, serialNumber, pnpId }) => {
    const usbInterface = /&MI_([0-9a-f]{2})/i.exec(pnpId ?? '')?.[1];
    return {
      path,
      description: manufacturer,
      usbId: vendorId && productId ? `${vendorId}:${productId}`.toLowerCase() : undefined,
      serialNumber,
      usbInterface: usbInterface === undefined ? undefined : parseInt(usbInterface, 16),
    };
  });
}

/** A native module that does not load hides these ports and nothing else. */
export const listSerialPorts = (): Promise<SerialPortInfo[]> =>
  process.platform === 'linux' ? listLinuxPorts() : listOtherPorts().catch(() => []);

/** USB adapters come first. */
export function asBridges(ports: readonly SerialPortInfo[]): FoundBridge[] {
  const inOrder = [...ports].sort(
    (a, b) => Number(!a.usbId) - Number(!b.usbId) || a.path.localeCompare(b.path, 'en', { numeric: true }),
  );
  return inOrder.map(({ path, description, usbId, serialNumber, usbInterface }) => {
    const isOneOfSeveral =
      serialNumber && ports.filter((port) => port.serialNumber === serialNumber).length > 1;
    return {
      name: path,
      description: description || (usbId ? 'USB serial port' : 'Serial port'),
      usbId,
      serialNumber,
      types: (usbId && (LIKELY_TYPES[usbId] ?? LIKELY_TYPES[usbId.slice(0, 4)])) || ANY_PORT,
      settings: {
        port: path,
        ...(serialNumber && { serialNumber }),
        ...(isOneOfSeveral && usbInterface !== undefined && { usbInterface }),
      },
    };
  });
}

export const findSerialPorts = async (): Promise<FoundBridge[]> => asBridges(await listSerialPorts());
