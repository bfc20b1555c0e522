import { describe, expect, it } from 'vitest';
import { findDevices } from '../../electron/transport/discovery/devices';
import { DRIVERS } from '../../electron/transport/drivers';
import { scratch } from '../support/scratch';

const attributes = (folder: string, values: Record<string, string>) =>
  Object.entries(values).map(([name, value]) => [`${folder}/${name}`, `${value}\n`]);

function usb(place: string, ids: string, more = {}) {
  const [idVendor = '', idProduct = '', bcdDevice = ''] = ids.split(':');
  return attributes(`bus/usb/devices/${place}`, { idVendor, idProduct, bcdDevice, ...more });
}

describe('discovery of USB and /dev bridges', () => {
  it('lists each with settings that its driver accepts, and leaves out chips that only share an id', async () => {
    const files = [
      usb('1-2', '0403:6010:0700', { serial: '0012', product: 'Dual RS232-HS' }),
      usb('1-3', '0403:6010:0500', { serial: 'FT2232D' }),
      usb('1-4', '0403:6001:0600'),
      usb('1-10', '0403:6014:0900'),
      usb('2-1', '04d8:00dd:0100'),
      attributes('class/i2c-dev/i2c-10', { name: 'mux' }),
      attributes('class/i2c-dev/i2c-2', { name: 'bcm2835' }),
      attributes('class/spidev/spidev0.1', { dev: '153:1' }),
    ];
    const found = await findDevices({
      platform: 'linux',
      sysfs: scratch(Object.fromEntries(files.flat()))(),
    });
    expect(found.map(({ name, types, settings }) => [name, ...types, settings])).toEqual([
      ['FT2232H 0012 channel A', 'ftdi', { serialNumber: '0012', channel: 'A' }],
      ['FT2232H 0012 channel B', 'ftdi', { serialNumber: '0012', channel: 'B' }],
      ['FT232H at 1-10', 'ftdi', {}],
      ['MCP2221 at 2-1', 'mcp2221', {}],
      ['/dev/i2c-2', 'linux-i2c', { path: '/dev/i2c-2' }],
      ['/dev/i2c-10', 'linux-i2c', { path: '/dev/i2c-10' }],
      ['/dev/spidev0.1', 'linux-spi', { path: '/dev/spidev0.1' }],
    ]);
    for (const { types, settings } of found) {
      expect((await DRIVERS[types[0]!]!()).driver.settings.parse(settings)).toMatchObject(settings);
    }
  });

  it('finds nothing, and no fault, on a computer without those buses', async () => {
    expect(await findDevices({ platform: 'linux', sysfs: scratch()() })).toEqual([]);
  });
});
