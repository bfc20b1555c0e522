import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { asBridges, listLinuxPorts } from '../../electron/transport/discovery/serial-ports';
import { driver } from '../../electron/transport/drivers/uart';
import { choosePort, explainOpenFailure } from '../../electron/transport/link/serial';
import { Pty } from '../rigs/pty';
import { describeWith, program } from '../support/needs';
import { scratch } from '../support/scratch';
import { connect, connectForTest, faultOf, forTest } from './contract';

/** An Uno, a two-port FT2232H, a fitted and an unfitted built-in port, and a console, laid out as Linux does. */
function fakeSysfs() {
  const usb = (folder: string, values: Record<string, string>) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [`devices/${folder}/${name}`, `${value}\n`]),
    );
  const file = scratch({
    ...usb('usb1', { idVendor: '1d6b', idProduct: '0002', serial: 'hub' }),
    ...usb('usb1/1-1', { idVendor: '2341', idProduct: '0043', serial: '7563', manufacturer: 'Arduino' }),
    ...usb('usb1/1-1/1-1.0', { bInterfaceNumber: '00' }),
    ...usb('usb1/1-2', { idVendor: '0403', idProduct: '6010', serial: 'FT1', product: 'Dual RS232-HS' }),
    ...usb('usb1/1-2/1-2.0', { bInterfaceNumber: '00', 'ttyUSB9/port_number': '0' }),
    ...usb('usb1/1-2/1-2.1', { bInterfaceNumber: '01', 'ttyUSB10/port_number': '0' }),
    'devices/serial8250/uevent': '',
    'class/tty/ttyS0/type': '4\n',
    'class/tty/ttyS1/type': '0\n',
    'class/tty/tty1/dev': '4:1\n',
  });
  for (const [name, device] of Object.entries({
    ttyACM0: 'usb1/1-1/1-1.0',
    ttyUSB9: 'usb1/1-2/1-2.0/ttyUSB9',
    ttyUSB10: 'usb1/1-2/1-2.1/ttyUSB10',
    ttyS0: 'serial8250',
    ttyS1: 'serial8250',
  })) {
    mkdirSync(file(`class/tty/${name}`), { recursive: true });
    symlinkSync(file(`devices/${device}`), file(`class/tty/${name}/device`), 'junction');
  }
  return file();
}

describe('serial port discovery', () => {
  it('lists USB adapters first, with their ids, likely types and settings, from sysfs alone', async () => {
    const found = asBridges(await listLinuxPorts(fakeSysfs()));
    expect(
      found.map(({ description, usbId, types, settings }) => [description, usbId, types[0], settings]),
    ).toEqual([
      ['Arduino', '2341:0043', 'firmata', { port: '/dev/ttyACM0', serialNumber: '7563' }],
      ['Dual RS232-HS', '0403:6010', 'uart', { port: '/dev/ttyUSB9', serialNumber: 'FT1', usbInterface: 0 }],
      ['Dual RS232-HS', '0403:6010', 'uart', { port: '/dev/ttyUSB10', serialNumber: 'FT1', usbInterface: 1 }],
      ['Serial port', undefined, 'uart', { port: '/dev/ttyS0' }],
    ]);
  });

  it('finds nothing, and does not fail, without sysfs', async () => {
    expect(await listLinuxPorts(scratch()())).toEqual([]);
  });

  it('finds an adapter again under a new name, and never takes another in its place', async () => {
    const ports = await listLinuxPorts(fakeSysfs());
    expect(choosePort({ port: '/dev/ttyUSB9', serialNumber: '7563' }, ports)).toBe('/dev/ttyACM0');
    expect(choosePort({ port: '/dev/ttyUSB9', serialNumber: 'FT1', usbInterface: 1 }, ports)).toBe(
      '/dev/ttyUSB10',
    );
    expect(choosePort({ port: '/dev/ttyUSB9', serialNumber: 'FT1' }, ports)).toBe('/dev/ttyUSB9');
    expect(() => choosePort({ port: '/dev/ttyUSB0', serialNumber: 'FT1' }, ports)).toThrow('several ports');
    expect(() => choosePort({ port: '/dev/ttyACM0', serialNumber: 'gone' }, ports)).toThrow(
      '/dev/ttyACM0 (7563)',
    );
  });
});

describe('a serial port that cannot be opened', () => {
  it.each([
    ['linux', 'Error: Permission denied, cannot open /dev/ttyUSB0', 'usermod -aG dialout'],
    ['linux', 'Error: Device or resource busy, cannot open /dev/ttyUSB0', 'in use by another program'],
    ['win32', 'Opening COM3: Access denied', 'in use by another program'],
  ])('on %s with "%s" gets its remedy', (platform, message, remedy) => {
    expect(explainOpenFailure('port', message, platform).message).toContain(remedy);
  });
});

describeWith([program('socat')], 'opening a serial port', () => {
  const open = (port: string) => connect(driver, { port, read: 'r {address}' }, ['memory']);

  it('tells a missing port from a file, and leaves the file alone', async () => {
    const file = scratch({ 'notes.txt': 'keep' });
    expect((await faultOf(open(file('ttyUSB7')))).what).toContain('does not exist');
    expect((await faultOf(open(file('notes.txt')))).what).toContain('is not a serial port');
    expect(readFileSync(file('notes.txt'), 'utf8')).toBe('keep');
  });

  it('says that a port is busy, and reports one that goes while idle', async () => {
    const pty = await forTest(Promise.resolve(new Pty({ receive: () => undefined })));
    await pty.plug();
    const { lost } = await connectForTest(driver, { port: pty.port, read: 'r {address}' }, 'memory');
    expect(await faultOf(open(pty.port))).toMatchObject({
      fault: 'unavailable',
      what: expect.stringContaining('in use'),
    });
    await pty.unplug();
    await expect.poll(() => lost).toEqual([`${pty.port} was unplugged or closed`]);
  });
});
