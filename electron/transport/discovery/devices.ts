// Bridges that are not serial ports. No device is opened: Linux describes them all in sysfs, and elsewhere the
// native modules list what the system already knows.

import { readdir } from 'node:fs/promises';
import type { FoundBridge } from '../bus';
import { readAttribute } from '../drivers/linux/sysfs';
import { loadHid, loadUsb } from '../drivers/native/load';
import { ftdiChipOf, MCP2221, type UsbIdentity } from '../drivers/native/usb-ids';

interface UsbDevice extends UsbIdentity {
  /** Where it is plugged in. */
  readonly place: string;
  readonly serialNumber?: string | undefined;
  readonly product?: string | undefined;
}

const inOrder = new Intl.Collator('en', { numeric: true }).compare;

const namesIn = (folder: string): Promise<string[]> =>
  readdir(folder).then(
    (names) => names.sort(inOrder),
    () => [],
  );

function bridgesOf(device: UsbDevice): FoundBridge[] {
  const { idVendor, idProduct, place, serialNumber, product } = device;
  const serial = serialNumber ? { serialNumber } : undefined;
  const entry = (chip: string, type: string, channel?: string): FoundBridge => ({
    name: `${chip} ${serialNumber || `at ${place}`}${channel ? ` channel ${channel}` : ''}`,
    description: product || chip,
    usbId: [idVendor, idProduct].map((id) => id.toString(16).padStart(4, '0')).join(':'),
    ...serial,
    types: [type],
    settings: { ...serial, ...(channel && { channel }) },
  });
  if (idVendor === MCP2221.idVendor && idProduct === MCP2221.idProduct) return [entry('MCP2221', 'mcp2221')];
  const chip = ftdiChipOf(device);
  if (!chip) return [];
  return chip.channels.map((channel) =>
    entry(chip.name, 'ftdi', chip.channels.length > 1 ? channel : undefined),
  );
}

async function usbInSysfs(sysfs: string): Promise<UsbDevice[]> {
  const folder = `${sysfs}/bus/usb/devices`;
  const describe = async (place: string) => {
    const read = (name: string) => readAttribute(`${folder}/${place}/${name}`);
    const id = async (name: string) => parseInt((await read(name)) ?? '', 16);
    const [idVendor, idProduct, bcdDevice] = await Promise.all([
      id('idVendor'),
      id('idProduct'),
      id('bcdDevice'),
    ]);
    return {
      place,
      idVendor,
      idProduct,
      bcdDevice,
      serialNumber: await read('serial'),
      product: await read('product'),
    };
  };
  // A name with a colon is one interface of a device.
  return Promise.all((await namesIn(folder)).filter((name) => !name.includes(':')).map(describe));
}

/** Without serial numbers, which libusb can get only by opening the device and asking it. */
async function ftdiInLibusb(): Promise<UsbDevice[]> {
  return (await loadUsb())
    .getDeviceList()
    .filter((device) => ftdiChipOf(device.deviceDescriptor))
    .map((device) => ({ ...device.deviceDescriptor, place: `${device.busNumber}-${device.deviceAddress}` }));
}

async function mcp2221InHidapi(): Promise<UsbDevice[]> {
  const found = await (await loadHid()).devicesAsync(MCP2221.idVendor, MCP2221.idProduct);
  return found.map(({ release, path = '', serialNumber, product }) => {
    return { ...MCP2221, bcdDevice: release, place: path, serialNumber, product };
  });
}

async function deviceFiles(folder: string, type: string, fallback: string): Promise<FoundBridge[]> {
  const describe = async (name: string) => {
    const path = `/dev/${name}`;
    const description = (await readAttribute(`${folder}/${name}/name`)) ?? fallback;
    return { name: path, description, types: [type], settings: { path } };
  };
  return Promise.all((await namesIn(folder)).map(describe));
}

export async function findDevices({ platform = process.platform, sysfs = '/sys' } = {}): Promise<
  FoundBridge[]
> {
  if (platform !== 'linux') {
    // A native module that is missing finds nothing. Connecting to its bridge says why.
    const lists = await Promise.all([ftdiInLibusb(), mcp2221InHidapi()].map((list) => list.catch(() => [])));
    return lists.flat().flatMap(bridgesOf);
  }
  const lists = await Promise.all([
    usbInSysfs(sysfs).then((devices) => devices.flatMap(bridgesOf)),
    deviceFiles(`${sysfs}/class/i2c-dev`, 'linux-i2c', 'I2C adapter'),
    deviceFiles(`${sysfs}/class/spidev`, 'linux-spi', 'SPI device'),
  ]);
  return lists.flat();
}
