import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import type { Bridge, BusKind } from '../../electron/transport/bus';
import { driver } from '../../electron/transport/drivers/firmata';
import { I2C_ADDRESS } from '../rigs/chips';
import { firmataNeeds, type FirmataRig, startFirmata } from '../rigs/firmata';
import { describeWith } from '../support/needs';
import { scratch } from '../support/scratch';
import { ALL_FAULTS, type ChipName, connect, describeContract, faultOf } from './contract';

const { narrow, wide } = I2C_ADDRESS;
const chips = { [narrow]: {}, [wide]: { addressBytes: 2 } };

describeContract({
  title: 'firmata, on StandardFirmata 2.4,',
  driver,
  needs: firmataNeeds(),
  buses: ['i2c'],
  faults: ALL_FAULTS,
  faultOffsets: [0, 8],
  delivery: 'sent',
  async start() {
    const uno = await startFirmata({ chips });
    const addressOf = (chip: ChipName) => (chip === 'wide' ? wide : narrow);
    return {
      settings: { port: uno.port },
      peek: (chip, at, length) => uno.peek(addressOf(chip), at, length),
      poke: (chip, at, bytes) => uno.poke(addressOf(chip), at, bytes),
      stored: async (chip) => (await uno.stored(addressOf(chip))).length,
      inject: uno.inject,
      heal: uno.heal,
      stop: uno.stop,
    };
  },
});

describeWith(firmataNeeds(), 'firmata on StandardFirmata 2.4', () => {
  let uno: FirmataRig;
  let opened: Bridge | undefined;
  const open = async (needs: BusKind[], settings = {}) => {
    await opened?.close();
    const session = await connect(driver, { port: uno.port, ...settings }, needs);
    opened = session.bridge;
    return { ...session, i2c: session.bridge.i2c!, pins: session.bridge.pins! };
  };
  beforeAll(async () => void (uno = await startFirmata({ chips })));
  afterEach(async () => {
    await opened?.close();
    await uno.heal();
    await uno.reset();
    await uno.clearLogs();
  });
  afterAll(() => uno.stop());

  it('says what the firmware is and lacks, and connects without touching the bus or a pin', async () => {
    const { bridge, i2c } = await open(['i2c', 'spi', 'pins']);
    expect(bridge.identity).toBe(`StandardFirmata 2.4 on ${uno.port}`);
    expect(bridge.spi).toBeUndefined();
    expect(bridge.lacks?.spi).toContain('ConfigurableFirmata');
    expect(i2c.maxRestartPrefix).toBe(-1);
    expect(await uno.log()).toEqual([]);
    expect((await uno.pinLog()).filter(({ pin }) => pin < 18)).toEqual([]);
  });

  it('puts exactly the bytes asked for on the bus', async () => {
    const { i2c } = await open(['i2c']);
    await i2c.write(narrow, Uint8Array.of(0x90, 0xf7));
    await i2c.read(narrow, Uint8Array.of(0x90), 1);
    expect((await uno.log()).map(({ address, direction, bytes }) => [address, direction, bytes])).toEqual([
      [narrow, 'write', [0x90, 0xf7]],
      [narrow, 'write', [0x90]],
      [narrow, 'read', [0xf7]],
    ]);
  });

  it('does not pass off the stale data that follows a NACK, even when the complaint is damaged', async () => {
    const { i2c } = await open(['i2c']);
    const read = () => i2c.read(narrow, Uint8Array.of(1), 1);
    await uno.poke(narrow, 1, [0x77]);
    expect([...(await read())]).toEqual([0x77]);
    await uno.setPresent(narrow, false);
    expect((await faultOf(read())).fault).toBe('nack');
    for (const bytes of [[0x80], [0x41, 0], [0xf7], [0xe0]]) {
      await uno.inject({ kind: 'noise', after: 22, bytes });
      expect((await faultOf(read())).fault).toBe('protocol');
    }
    await uno.setPresent(narrow, true);
    expect([...(await read())]).toEqual([0x77]);
  });

  it('refuses sizes and addresses that would corrupt or hang the firmware, and sends nothing', async () => {
    const { i2c } = await open(['i2c']);
    await uno.clearLogs();
    expect((await faultOf(i2c.write(narrow, new Uint8Array(31)))).fault).toBe('unsupported');
    expect((await faultOf(i2c.read(narrow, Uint8Array.of(0), 31))).fault).toBe('unsupported');
    expect((await faultOf(i2c.write(0x90, Uint8Array.of(0, 1)))).remedy).toContain('0x48');
    expect(await uno.received()).toEqual([]);
  });

  it('carries on after a late reply, with the right value', async () => {
    const { i2c, lost } = await open(['i2c'], { timeout: '1500ms' });
    await uno.poke(narrow, 5, [1]);
    await uno.inject({ kind: 'late' });
    expect((await faultOf(i2c.read(narrow, Uint8Array.of(5), 1))).fault).toBe('timeout');
    await uno.poke(narrow, 5, [2]);
    const next = i2c.read(narrow, Uint8Array.of(5), 1);
    await uno.heal();
    expect([...(await next)]).toEqual([2]);
    expect(lost).toEqual([]);
  });

  it('never ends a half-received write, neither to resynchronise nor to reconnect', async () => {
    const { i2c, lost } = await open(['i2c'], { timeout: '250ms' });
    await uno.loseInput({ after: 8, count: 3 });
    expect(await faultOf(i2c.write(narrow, Uint8Array.of(7, 1, 2)))).toMatchObject({ reached: 'maybe' });
    expect((await faultOf(i2c.read(narrow, Uint8Array.of(7), 1))).fault).toBe('disconnected');
    expect(lost).toHaveLength(1);
    const refusal = await faultOf(open(['i2c'], { timeout: '250ms', startup: '250ms' }));
    expect(refusal.remedy).toContain('reset button');
    expect(await uno.log()).toEqual([]);
  });

  it('reports a board that restarted as lost', async () => {
    const { i2c, lost } = await open(['i2c']);
    await uno.reset();
    expect((await faultOf(i2c.read(narrow, Uint8Array.of(0), 1))).fault).toBe('disconnected');
    expect(lost).toEqual([expect.stringContaining('restarted')]);
  });

  it('sets one pin without a glitch on it or its neighbours, across connections', async () => {
    await (await open(['pins'])).pins.set(7, 'high');
    const { pins } = await open(['pins']);
    await pins.set(6, 'high');
    await pins.set(7, 'high');
    await pins.set(6, 'low');
    expect(await pins.get(7)).toBe('high');
    await pins.set(7, 'release');
    expect((await uno.pinLog()).slice(0, 3)).toEqual([
      { pin: 7, state: 'high' },
      { pin: 6, state: 'high' },
      { pin: 6, state: 'low' },
    ]);
    expect(await uno.pin(7)).toBe('input');
  });

  it('reads released and analog pins, and warns of a pin that the firmware drives', async () => {
    const { pins, warnings } = await open(['pins']);
    expect(await pins.get(8)).toBe('low');
    expect(warnings).toEqual([expect.stringContaining('Release it')]);
    await pins.set(8, 'release');
    for (const pin of [8, 15]) {
      for (const level of ['high', 'low'] as const) {
        await uno.drive(pin, level);
        expect(await pins.get(pin)).toBe(level);
      }
    }
  });

  it('refuses the serial pins, the I2C pins and pins that the board lacks', async () => {
    const { pins } = await open(['i2c', 'pins']);
    expect([1, 18, 20, 13].map((pin) => pins.refuses(pin))).toEqual([
      'the board has no digital pin 1 (it has 2 to 19)',
      'pin 18 is in use for I2C',
      'the board has no digital pin 20 (it has 2 to 19)',
      undefined,
    ]);
  });

  it('reaches a chip that a test supplies as a module', async () => {
    const file = scratch({
      'counter.mjs': `export const createChip = (count) =>
        ({ start: () => true, write: () => true, read: () => count++, stop() {}, count: () => count });`,
    });
    const other = await startFirmata({ chips: { 0x30: { module: file('counter.mjs'), options: 7 } } });
    try {
      const { i2c } = await open(['i2c'], { port: other.port });
      expect([...(await i2c.read(0x30, new Uint8Array(), 2))]).toEqual([7, 8]);
      expect(await other.call(0x30, 'count')).toBe(9);
    } finally {
      await other.stop();
    }
  });
});
