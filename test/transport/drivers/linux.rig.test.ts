// All that needs a kernel is in this one file, so that the guest boots once.

import { existsSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import type { BusKind } from '../../../electron/transport/bus';
import { driver as ftdi } from '../../../electron/transport/drivers/ftdi';
import { driver as linuxI2c } from '../../../electron/transport/drivers/linux-i2c';
import { driver as linuxSpi } from '../../../electron/transport/drivers/linux-spi';
import { driver as mcp2221 } from '../../../electron/transport/drivers/mcp2221';
import { contractChips } from '../../rigs/chips';
import { ftdiRig } from '../../rigs/ftdi';
import { guestNeeds, startGuest, type Guest, type Install } from '../../rigs/linux/guest';
import { ftdiDevice, mcp2221Device } from '../../rigs/linux/usb-models';
import type { UsbModel } from '../../rigs/linux/usbip';
import { Mcp2221Model } from '../../rigs/mcp2221';
import { describeWith } from '../../support/needs';
import { connect, describeContract, faultOf } from '../contract';

const DRIVERS = { 'linux-i2c': linuxI2c, 'linux-spi': linuxSpi, ftdi, mcp2221 };
const [PIIX4, STUB, RELAY, SPIDEV] = ['/dev/i2c-0', '/dev/i2c-1', '/dev/i2c-7', '/dev/spidev7.0'];
const [USER, DIALOUT, I2C_GROUP] = [1000, 20, 21];
const bytes = (...values: number[]) => Uint8Array.from(values);
const appears = (node: string) => `until [ -e ${node} ]; do sleep 0.1; done`;
const vanishes = (node: string) => `while [ -e ${node} ]; do sleep 0.1; done`;

const built = existsSync('node_modules/i2c-bus/build/Release/i2c.node') ? undefined : 'i2c-bus was not built';

describeWith([...guestNeeds, built], "on Debian's kernel in QEMU", () => {
  let guest: Guest;
  beforeAll(async () => {
    guest = await startGuest();
  }, 600_000);
  afterAll(() => guest?.stop());
  beforeEach(() => void guest.relay.chips.i2c.log.splice(0));
  afterEach(() => guest.become(0));

  async function attach(
    type: keyof typeof DRIVERS,
    settings: object,
    install?: Install,
    needs: BusKind[] = ['i2c'],
  ) {
    const session = await connect(DRIVERS[type], settings, needs, guest.opener(type, install));
    onTestFinished(() => session.bridge.close());
    return { ...session, i2c: session.bridge.i2c!, spi: session.bridge.spi! };
  }

  /** What crossed the relay's wires since the last look. `r` marks a repeated start. */
  const traffic = () =>
    guest.relay.chips.i2c.log.splice(0).map(({ restart, direction, address, bytes }) => {
      return `${restart ? 'r ' : ''}${direction} ${address.toString(16)} ${Buffer.from(bytes).toString('hex')}`;
    });

  describe('the Linux bridges', () => {
    const behindMcp2221 = contractChips();
    let pullMcp2221: () => Promise<void>;
    let kernelDriver: Promise<unknown>;
    // Some kernels' hid_mcp2221 sits out half a minute of timeouts as it loads, so it loads beside the other tests.
    beforeAll(async () => {
      // It may open with a cancel, which wedges an engine that has never run.
      const model = Object.assign(new Mcp2221Model(behindMcp2221.i2c), { used: true });
      pullMcp2221 = await guest.plug(mcp2221Device(model));
      await guest.shell(appears('/dev/hidraw0'));
      kernelDriver = guest.shell('modprobe hid-mcp2221');
    });
    afterAll(async () => {
      await kernelDriver;
      await pullMcp2221();
      await guest.shell(`${vanishes('/dev/i2c-2')}; rmmod hid_mcp2221`);
    });

    for (const [type, bus, path, install] of [
      ['linux-i2c', 'i2c', RELAY, 'all'],
      ['linux-i2c', 'i2c', RELAY, 'koffi only'],
      ['linux-i2c', 'i2c', RELAY, 'i2c-bus only'],
      ['linux-spi', 'spi', SPIDEV, 'koffi only'],
    ] as const) {
      describeContract({
        title: `${type} with native modules: ${install},`,
        driver: DRIVERS[type],
        buses: [bus],
        faults: ['timeout', 'late'],
        start: () => ({
          ...guest.relay.chips,
          settings: { path },
          open: guest.opener(type, install),
          inject: () => guest.relay.hold(),
          heal: () => guest.relay.release(),
          stop: () => undefined,
        }),
      });
    }

    describe.each(['koffi only', 'i2c-bus only'] as const)('linux-i2c with %s', (install) => {
      it("agrees with i2c-tools on the kernel's SMBus stub", async () => {
        const { i2c, bridge } = await attach('linux-i2c', { path: STUB }, install);
        expect(bridge.identity).toBe('SMBus stub driver on /dev/i2c-1 (SMBus only)');
        expect(i2c).toMatchObject({ maxWrite: 33, maxRead: 32, maxPrefix: 1, maxRestartPrefix: 1 });
        await guest.shell('/opt/i2cset -y 1 0x48 0x10 0 0 0 0 0 0 i; /opt/i2cset -y 1 0x48 0x20 0xbeef w');
        await i2c.write(0x48, bytes(0x10, 0xa5));
        await i2c.write(0x48, bytes(0x11, 0x34, 0x12));
        await i2c.write(0x48, bytes(0x13, 1, 2, 3));
        const seen = await guest.shell(
          'for a in 0x10 "0x11 w" "0x13 i 3"; do /opt/i2cget -y 1 0x48 $a; done',
        );
        expect(seen.split('\n')).toEqual(['0xa5', '0x1234', '0x01 0x02 0x03']);
        expect([...(await i2c.read(0x48, bytes(0x20), 2))]).toEqual([0xef, 0xbe]);
        expect([...(await i2c.read(0x48, bytes(0x13), 3))]).toEqual([1, 2, 3]);
        expect((await faultOf(i2c.read(0x48, bytes(0, 0x10), 1))).fault).toBe('unsupported');
        expect((await faultOf(i2c.read(0x21, bytes(0), 1))).fault).toBe('nack');
      });

      it("agrees with i2c-tools on QEMU's PIIX4 controller and its EEPROMs", async () => {
        const { i2c } = await attach('linux-i2c', { path: PIIX4 }, install);
        expect(i2c).toMatchObject({ maxWrite: 3, maxRead: 2 });
        await i2c.write(0x51, bytes(0x40, install.length, 0x77));
        expect(Number(await guest.shell('/opt/i2cget -y 0 0x51 0x40 w'))).toBe(0x7700 + install.length);
        await i2c.write(0x51, bytes(0x41));
        expect([...(await i2c.read(0x51, bytes(), 1))]).toEqual([0x77]);
        expect([await i2c.probe(0x57, 'read-byte'), await i2c.probe(0x48, 'quick-write')]).toEqual([
          'present',
          'absent',
        ]);
        expect((await faultOf(i2c.write(0x51, bytes(0, 1, 2, 3)))).fault).toBe('unsupported');
      });

      it('names the kernel driver that owns an address, and sends nothing however often it is asked', async () => {
        const { i2c } = await attach('linux-i2c', { path: RELAY }, install);
        await i2c.read(0x50, bytes(0, 0), 1);
        await guest.shell('echo 24c256 0x50 >/sys/bus/i2c/devices/i2c-7/new_device');
        onTestFinished(() =>
          guest.shell('echo 0x50 >/sys/bus/i2c/devices/i2c-7/delete_device').then(() => undefined),
        );
        traffic();
        const fault = await faultOf(i2c.write(0x50, bytes(6)));
        expect(fault).toMatchObject({
          what: 'address 0x50 is owned by the kernel driver "at24"',
          reached: 'no',
        });
        expect((await faultOf(i2c.write(0x50, bytes(6)))).what).toBe(fault.what);
        expect((await faultOf(i2c.read(0x50, bytes(0, 0), 1))).what).toBe(fault.what);
        expect([await i2c.probe(0x50, 'read-byte'), traffic()]).toEqual(['claimed', []]);
        await guest.shell(/"(.*)"/.exec(fault.remedy)![1]!.replace('sudo ', ''));
        expect(await i2c.probe(0x50, 'read-byte')).toBe('present');
      });

      it('takes EREMOTEIO for a NACK, and does not say that a refused write never arrived', async () => {
        const { i2c } = await attach('linux-i2c', { path: RELAY }, install);
        guest.relay.failNext = 'EREMOTEIO';
        expect(await i2c.probe(0x48, 'quick-write')).toBe('absent');
        guest.relay.failNext = 'EREMOTEIO';
        expect(await faultOf(i2c.read(0x48, bytes(1), 1))).toMatchObject({ fault: 'nack', reached: 'no' });
        guest.relay.failNext = 'EREMOTEIO';
        expect(await faultOf(i2c.write(0x48, bytes(1, 2)))).toMatchObject({
          fault: 'nack',
          reached: 'maybe',
        });
      });

      it.each([
        ['ETIMEDOUT', 'timeout', 'timed out'],
        ['EAGAIN', 'protocol', 'lost arbitration'],
        ['EBUSY', 'protocol', 'stays busy'],
        ['EOPNOTSUPP', 'unsupported', 'cannot make'],
      ] as const)("tells the adapter's %s, and does not try again", async (code, fault, words) => {
        const { i2c, lost } = await attach('linux-i2c', { path: RELAY }, install);
        guest.relay.failNext = code;
        expect(await faultOf(i2c.write(0x48, bytes(1, 2)))).toMatchObject({
          fault,
          what: expect.stringContaining(words),
        });
        expect([traffic(), lost]).toEqual([[], []]);
      });
    });

    describe('linux-i2c', () => {
      it('puts on the wires what i2ctransfer does for a wide address', async () => {
        guest.relay.chips.poke('wide', 0x1234, [0xab, 0xcd]);
        expect(await guest.shell('/opt/i2ctransfer -y 7 w2@0x50 0x12 0x34 r2')).toBe('0xab 0xcd');
        const witnessed = traffic();
        await (await attach('linux-i2c', { path: RELAY })).i2c.read(0x50, bytes(0x12, 0x34), 2);
        expect([traffic(), witnessed]).toEqual([witnessed, ['write 50 1234', 'r read 50 abcd']]);
      });

      it('declares that without koffi a wide address gets no repeated start', async () => {
        const { i2c } = await attach('linux-i2c', { path: RELAY }, 'i2c-bus only');
        await i2c.read(0x50, bytes(0x12, 0x34), 2);
        expect([i2c.maxRestartPrefix, traffic()]).toEqual([1, ['write 50 1234', 'read 50 abcd']]);
      });

      it('adds the PEC that i2cset adds, and gives no data when the PEC of a read is wrong', async () => {
        await guest.shell('/opt/i2cset -y 7 0x48 0x70 0x1234 wp');
        const witnessed = traffic();
        const { i2c } = await attach('linux-i2c', { path: RELAY, pec: true });
        await i2c.write(0x48, bytes(0x70, 0x34, 0x12));
        expect([traffic(), witnessed]).toEqual([witnessed, [expect.stringMatching(/^write 48 703412..$/)]]);

        // The chip knows no PEC, so the byte after the data stands for it: the CRC-8 of the whole transfer.
        const pec = [0x90, 0x70, 0x91, 0x34, 0x12].reduce((crc, byte) => {
          for (let bit = 7; bit >= 0; bit--)
            crc = ((crc << 1) & 0xff) ^ (((crc >> 7) ^ (byte >> bit)) & 1 ? 7 : 0);
          return crc;
        }, 0);
        guest.relay.chips.poke('narrow', 0x72, [pec]);
        expect([...(await i2c.read(0x48, bytes(0x70), 2))]).toEqual([0x34, 0x12]);
        guest.relay.chips.poke('narrow', 0x72, [pec ^ 1]);
        expect((await faultOf(i2c.read(0x48, bytes(0x70), 2))).what).toBe('wrong PEC from 0x48');
        expect(await i2c.probe(0x48, 'read-byte')).toBe('present');
        expect((await faultOf(i2c.read(0x48, bytes(0x70), 4))).remedy).toContain('only byte and word');
        expect((await faultOf(attach('linux-i2c', { path: STUB, pec: true }))).what).toContain(
          'cannot add a PEC',
        );
      });

      it('leaves the process running while the kernel blocks', async () => {
        const { i2c } = await attach('linux-i2c', { path: RELAY }, 'koffi only');
        guest.relay.hold();
        const reading = i2c.read(0x50, bytes(0x12, 0x34), 1);
        await expect.poll(() => guest.relay.chips.i2c.log).toHaveLength(1);
        expect(await guest.shell('echo awake')).toBe('awake');
        guest.relay.release();
        expect([...(await reading)]).toEqual([0xab]);
      });

      it('follows a link to the adapter, and tells the remedy when it cannot open one', async () => {
        const refusal = async (path: string) => (await faultOf(attach('linux-i2c', { path }))).message;
        await guest.shell('ln -s i2c-7 /dev/sensors; udevadm settle');
        expect((await attach('linux-i2c', { path: '/dev/sensors' })).bridge.identity).toBe(
          'Relay adapter on /dev/sensors',
        );
        expect(await refusal('/dev/i2c-9')).toMatch(/does not exist.*modprobe i2c-dev/);
        expect(await refusal(SPIDEV)).toContain('is not an I2C adapter');
        await guest.become(USER);
        expect(await refusal(RELAY)).toMatch(/no permission.*group "i2c"/);
        await guest.become(USER, [I2C_GROUP]);
        expect(await (await attach('linux-i2c', { path: RELAY })).i2c.probe(0x48, 'quick-write')).toBe(
          'present',
        );
      });
    });

    describe('linux-spi', () => {
      it('gives the controller the mode and clock of each frame', async () => {
        const { spi } = await attach('linux-spi', { path: SPIDEV });
        guest.relay.spiSetups.length = 0;
        await spi.transfer({ mode: 3, clockHz: 125_000 }, bytes(0x80, 0));
        await spi.transfer({ mode: 1 }, bytes(0x80, 0));
        expect(guest.relay.spiSetups).toEqual([
          { mode: 3, clockHz: 125_000 },
          { mode: 1, clockHz: 500_000 },
        ]);
        expect(await Promise.resolve(spi.refuses({ mode: 0, chipSelect: 1 }))).toContain(
          'needs a bridge with its own path',
        );
        expect((await faultOf(spi.transfer({ mode: 0, clockHz: 10 }, bytes(0x80, 0)))).fault).toBe(
          'unsupported',
        );
      });

      it('is lost when the device goes away', async () => {
        const { spi, lost } = await attach('linux-spi', { path: SPIDEV });
        await guest.shell('echo spi7.0 >/sys/bus/spi/drivers/spidev/unbind');
        expect((await faultOf(spi.transfer({ mode: 0 }, bytes(0x80, 0)))).fault).toBe('disconnected');
        await guest.shell('echo spi7.0 >/sys/bus/spi/drivers/spidev/bind');
        expect(lost).toEqual([expect.stringContaining('ESHUTDOWN')]);
      });
    });

    it("reach the MCP2221 model through the kernel's driver, from which mcp2221 stands back", async () => {
      await kernelDriver;
      await guest.shell('/opt/i2cset -y 2 0x48 0x10 0xbeef w');
      expect(behindMcp2221.peek('narrow', 0x10, 2)).toEqual([0xef, 0xbe]);
      expect(await guest.shell('/opt/i2cget -y 2 0x48 0x11')).toBe('0xbe');
      expect((await faultOf(attach('mcp2221', {}))).message).toMatch(/owned by the kernel driver.*linux-i2c/);

      const { i2c, lost } = await attach('linux-i2c', { path: '/dev/i2c-2' });
      expect([...(await i2c.read(0x48, bytes(0x10), 2))]).toEqual([0xef, 0xbe]);
      await pullMcp2221();
      await guest.shell(vanishes('/dev/i2c-2'));
      expect((await faultOf(i2c.read(0x48, bytes(0x10), 2))).fault).toBe('disconnected');
      expect(lost).toHaveLength(1);
    });
  });

  it.each([
    ['linux-i2c', { path: RELAY }, 'koffi'],
    ['linux-spi', { path: SPIDEV }, 'koffi'],
    ['ftdi', {}, 'usb'],
    ['mcp2221', {}, 'node-hid'],
  ] as const)('%s says which native module is missing', async (type, settings, name) => {
    const fault = await faultOf(attach(type, settings, 'none'));
    expect(fault).toMatchObject({ fault: 'unavailable', what: expect.stringContaining(`module "${name}"`) });
  });

  /** Waits for `node` to appear under /dev, and on unplugging for it to go. */
  async function plug(model: UsbModel, node: string) {
    const pull = await guest.plug(model);
    const unplug = async () => {
      await pull();
      await guest.shell(`${vanishes(node)}; udevadm settle`);
    };
    onTestFinished(unplug);
    await guest.shell(`${appears(node)}; udevadm settle`);
    return unplug;
  }

  const usbBridges = async (install: Install, options = {}) =>
    (await guest.findDevices(install, options)).filter(({ usbId }) => usbId);

  /** Connects and disconnects in a process of its own, which must then end by itself, as a command does. */
  function identityFromCommand(type: 'ftdi' | 'mcp2221') {
    const driver = `require('/app/all/drivers.cjs').${type}`;
    const opening = `${driver}.open(${driver}.settings.parse({ timeout: '20s' }), { needs: new Set() })`;
    return guest.shell(
      `node -e "${opening}.then((bridge) => (console.log(bridge.identity), bridge.close()))"`,
    );
  }

  describe('ftdi through libusb', () => {
    it('is found, opened under the udev rules, and found again after unplugging', async () => {
      const rig = ftdiRig('FT232H', 'i2c');
      const unplug = await plug(ftdiDevice('FT1', [rig.engine]), '/dev/ttyUSB0');
      const found = {
        name: 'FT232H FT1',
        usbId: '0403:6014',
        types: ['ftdi'],
        settings: { serialNumber: 'FT1' },
      };
      expect(await usbBridges('none')).toMatchObject([found]);
      expect(await usbBridges('all', { platform: 'darwin' })).toMatchObject([{ usbId: '0403:6014' }]);
      expect(await guest.shell('cat /sys/class/tty/ttyUSB0/device/latency_timer')).toBe('1');
      expect(await guest.shell('udevadm info /dev/ttyUSB0')).toContain('ID_MM_DEVICE_IGNORE=1');

      await guest.become(USER);
      expect((await faultOf(attach('ftdi', found.settings))).message).toMatch(
        /no permission.*60-regbench\.rules/,
      );
      await guest.become(USER, [DIALOUT]);
      const { i2c, lost } = await attach('ftdi', found.settings);
      expect((await faultOf(attach('ftdi', found.settings))).what).toBe('FT232H FT1 is in use');
      await i2c.write(0x48, bytes(0x10, 0x5a));
      expect(rig.peek('narrow', 0x10, 1)).toEqual([0x5a]);

      await unplug();
      await expect.poll(() => lost).toEqual([expect.stringContaining('unplugged')]);
      await plug(ftdiDevice('FT1', [rig.engine]), '/dev/ttyUSB0');
      expect([...(await (await attach('ftdi', found.settings)).i2c.read(0x48, bytes(0x10), 1))]).toEqual([
        0x5a,
      ]);
    });

    it('runs the two channels of an FT2232H as two bridges, with replies of many packets', async () => {
      const [a, b] = [ftdiRig('FT2232H', 'i2c'), ftdiRig('FT2232H', 'spi')];
      await plug(ftdiDevice('FT2', [a.engine, b.engine]), '/dev/ttyUSB1');
      expect((await usbBridges('none')).map(({ settings }) => settings.channel)).toEqual(['A', 'B']);
      const first = await attach('ftdi', {});
      const { spi, bridge } = await attach('ftdi', { channel: 'B' }, 'all', ['spi']);
      expect(await first.i2c.probe(0x48, 'quick-write')).toBe('present');
      await first.bridge.close();
      expect(await identityFromCommand('ftdi')).toBe('FT2232H FT2 channel A');
      const held = Array.from({ length: 1280 }, (_, i) => (i % 128) + 1);
      b.poke('spi', 0, held.slice(0, 128));
      const frame = await spi.transfer({ mode: 0 }, bytes(0x80, ...held));
      expect([bridge.identity, [...frame]]).toEqual(['FT2232H FT2 channel B', [0, ...held]]);
      expect(await (await attach('ftdi', {})).i2c.probe(0x21, 'quick-write')).toBe('absent');
    });
  });

  describe('mcp2221 through hidraw', () => {
    it('is found, opened under the udev rules, and lost when unplugged', async () => {
      const chips = contractChips();
      const unplug = await plug(mcp2221Device(new Mcp2221Model(chips.i2c)), '/dev/hidraw0');
      expect(await identityFromCommand('mcp2221')).toBe('MCP2221, firmware 1.2');
      expect(await usbBridges('none')).toMatchObject([{ usbId: '04d8:00dd', types: ['mcp2221'] }]);
      expect(await usbBridges('all', { platform: 'darwin' })).toMatchObject([{ types: ['mcp2221'] }]);
      expect(await usbBridges('none', { platform: 'darwin' })).toEqual([]);
      await guest.become(USER);
      expect((await faultOf(attach('mcp2221', {}))).message).toMatch(/no permission.*60-regbench\.rules/);
      await guest.become(USER, [DIALOUT]);
      const { i2c, lost } = await attach('mcp2221', {});
      await i2c.write(0x50, bytes(0x12, 0x34, 0x5a));
      expect([chips.peek('wide', 0x1234, 1), [...(await i2c.read(0x50, bytes(0x12, 0x34), 1))]]).toEqual([
        [0x5a],
        [0x5a],
      ]);
      await unplug();
      await expect.poll(() => lost).toEqual([expect.stringContaining('unplugged')]);
    });
  });
});
