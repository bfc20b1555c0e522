import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { BusKind } from '../../../electron/transport/bus';
import { driver } from '../../../electron/transport/drivers/ftdi';
import { ENTER_MPSSE, stripStatus } from '../../../electron/transport/drivers/ftdi/usb-port';
import { chooseAdapter } from '../../../electron/transport/drivers/native/usb';
import { ftdiRig } from '../../rigs/ftdi';
import { ALL_FAULTS, connect, describeContract, faultOf } from '../contract';

const bytes = (...values: number[]) => Uint8Array.from(values);

async function attach(rig: ReturnType<typeof ftdiRig>, needs: BusKind[], settings = {}) {
  const { bridge, lost } = await connect(driver, settings, needs, rig.open);
  return { ...rig, lost, bridge, bus: bridge.i2c!, frames: bridge.spi!, pins: bridge.pins! };
}

for (const [chip, bus] of [
  ['FT232H', 'i2c'],
  ['FT2232H', 'i2c'],
  ['FT232H', 'spi'],
] as const) {
  describeContract({
    title: `ftdi on a model of the ${chip}`,
    driver,
    buses: [bus],
    faults: ALL_FAULTS,
    faultOffsets: [0, 4],
    start: () => ftdiRig(chip, bus),
  });
}

describe.each(['FT232H', 'FT2232H'] as const)('I2C on an %s', (chip) => {
  it('makes no edge on connecting, and never drives SDA against the chip', async () => {
    const rig = ftdiRig(chip, 'i2c');
    rig.engine.record();
    const { bus, i2cBoard, engine } = await attach(rig, ['i2c']);
    expect(engine.edges).toHaveLength(1);
    await bus.write(0x48, bytes(0xff, 0x01, 0x00));
    expect([...(await bus.read(0x48, bytes(0xff), 2))]).toEqual([0x01, 0x00]);
    expect([i2cBoard.fights, engine.outputs]).toEqual([0, 0]);
  });

  it('stops a write at the first byte that is refused', async () => {
    const { bus, narrow, i2c } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    narrow.write = (byte) => byte !== 0xbb;
    expect(await faultOf(bus.write(0x48, bytes(1, 0xaa, 0xbb, 0xcc)))).toMatchObject({
      fault: 'nack',
      what: expect.stringContaining('refused a byte'),
      reached: 'maybe',
    });
    expect([i2c.log.map((message) => message.bytes), i2c.busy]).toEqual([[[1, 0xaa, 0xbb]], false]);
  });

  it('does not say that a one-byte command never arrived, because a chip that resets gives no ACK', async () => {
    const { bus, narrow } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    narrow.write = () => false;
    expect((await faultOf(bus.write(0x48, bytes(6)))).reached).toBe('maybe');
    expect((await faultOf(bus.read(0x48, bytes(6), 1))).reached).toBe('no');
  });

  // SCL falls once for each START and nine times for each byte. Chips stretch before and after an ACK.
  const stretches = (falls: number[]) =>
    falls.flatMap((count) => [20, 45, 60, 400, 3000].map((steps) => ({ falls: count, steps })));

  it('gives the right data or none when a chip stretches the clock, and frees the bus', async () => {
    const { bus, i2cBoard, poke } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    poke('narrow', 1, [0x5a, 0x00]);
    const read = () => bus.read(0x48, bytes(1), 2).then(String, (error) => error.what);
    const outcomes = new Set();
    for (const stretch of stretches([1, 9, 10, 18, 19, 20, 28, 29, 37, 38, 46, 47])) {
      i2cBoard.stretch = stretch;
      outcomes.add(await read());
      expect(await read()).toBe('90,0');
    }
    expect(outcomes).toEqual(new Set(['90,0', 'a chip stretched the I2C clock']));
  });

  it('lets no shifted byte reach a chip that stretches the clock, and calls no cut write good', async () => {
    const { bus, i2cBoard, i2c } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    const sent = [1, 0x5a, 0xc3];
    for (const stretch of stretches([1, 9, 10, 18, 19, 27, 28, 36, 37])) {
      i2cBoard.stretch = stretch;
      const outcome = await bus.write(0x48, bytes(...sent)).catch((error) => error.reached);
      const got = i2c.log.splice(0).flatMap((message) => message.bytes);
      expect(got).toEqual(sent.slice(0, got.length));
      if (outcome === 'ok') expect([got, i2c.busy]).toEqual([sent, false]);
      else expect(outcome).toBe('maybe');
    }
  });

  it.each([
    ['SCL', 1],
    ['SDA', 4],
  ])('reports %s held low, not ACKs and zeros, and works once it is free', async (line, mask) => {
    const { bus, i2cBoard, i2c, lost } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    i2cBoard.grounded = mask;
    const fault = await faultOf(bus.read(0x48, bytes(0), 1));
    expect(fault).toMatchObject({ what: `${line} is low on an idle bus`, reached: 'no' });
    expect((await faultOf(bus.probe(0x21, 'quick-write'))).fault).toBe('protocol');
    expect(i2c.log).toEqual([]);
    i2cBoard.grounded = 0;
    expect([await bus.probe(0x48, 'quick-write'), lost]).toEqual(['present', []]);
  });

  it('gives no data from a read in which SDA got stuck', async () => {
    const { bus, i2cBoard, narrow } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    narrow.read = () => (i2cBoard.grounded = 4);
    expect((await faultOf(bus.read(0x48, bytes(0), 2))).what).toContain('SDA is low');
  });

  it('says so when AD1 and AD2 are not joined', async () => {
    const { bus, i2cBoard } = await attach(ftdiRig(chip, 'i2c'), ['i2c']);
    i2cBoard.joined = false;
    expect((await faultOf(bus.write(0x48, bytes(0, 1)))).remedy).toContain('Join AD1 and AD2');
  });
});

describe('the ftdi bridge', () => {
  it('never clocks faster than it was told', async () => {
    const property = fc.asyncProperty(
      fc.integer({ min: 10_000, max: 1_000_000 }),
      fc.boolean(),
      async (hz, spi) => {
        const kind = spi ? 'spi' : 'i2c';
        const { bus, frames, engine } = await attach(ftdiRig('FT232H', kind), [kind], { i2cClockHz: hz });
        engine.record();
        await (spi ? frames.transfer({ mode: 0, clockHz: hz }, bytes(1, 2)) : bus.read(0x48, bytes(1), 2));
        const rises = engine.edges!.filter(({ levels }, i, all) => i && levels & ~all[i - 1]!.levels & 1);
        const fastestHz = 1e9 / Math.min(...rises.slice(1).map(({ ns }, i) => ns - rises[i]!.ns));
        expect(fastestHz).toBeLessThan(hz * 1.000001);
        expect(fastestHz).toBeGreaterThan(hz * 0.95);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 40 });
  });

  it.each(['i2c', 'spi'] as const)(
    'keeps its pins steady through %s transfers and reads of them',
    async (kind) => {
      const { bus, frames, pins, engine } = await attach(ftdiRig('FT232H', kind), [kind, 'pins']);
      for (const [pin, level] of [
        [4, 'low'],
        [5, 'high'],
        [15, 'low'],
      ] as const) {
        await pins.set(pin, level);
      }
      engine.record();
      await (kind === 'i2c' ? bus.read(0x48, bytes(1), 2) : frames.transfer({ mode: 0 }, bytes(1, 2)));
      expect([await pins.get(4), await pins.get(5), await pins.get(15)]).toEqual(['low', 'high', 'low']);
      expect(new Set(engine.edges!.map(({ levels }) => levels & 0xfff0))).toEqual(new Set([0x7fe0]));
      await pins.set(4, 'release');
      expect([engine.outputs & 0xfff0, await pins.get(4)]).toEqual([0x8020, 'high']);
    },
  );

  it('lets a pin that was high go without a dip', async () => {
    const { pins, engine } = await attach(ftdiRig('FT232H', 'i2c'), ['i2c', 'pins']);
    engine.record();
    for (const pin of [4, 12]) for (const level of ['high', 'release'] as const) await pins.set(pin, level);
    expect(engine.edges).toHaveLength(1);
  });

  it('empties the chip of old commands before it is a serial port, which would send them out on the clock pin', () => {
    const leaves = ENTER_MPSSE.findIndex(([request]) => request === 0x0b);
    expect(ENTER_MPSSE.slice(0, leaves)).toContainEqual([0x00, 1]);
  });

  it('refuses the pins of the bus, and what the chip cannot do, before sending anything', async () => {
    const { frames, pins, spi, bridge } = await attach(ftdiRig('FT232H', 'spi'), ['spi'], { chipSelects: 2 });
    expect([4, 5, 16].map((pin) => pins.refuses(pin))).toEqual([
      'pin 4 (AD4) is used for SPI',
      undefined,
      expect.stringContaining('0 to 7'),
    ]);
    expect((await faultOf(pins.set(3, 'low'))).fault).toBe('unsupported');
    expect(frames.refuses({ mode: 3 })).toContain('only SPI modes 0 and 2');
    expect(frames.refuses({ mode: 0, chipSelect: 2 })).toContain('"chipSelects" is 2');
    expect(frames.refuses({ mode: 0, clockHz: 400 })).toContain('458 Hz');
    expect((await faultOf(frames.transfer({ mode: 0 }, bytes()))).fault).toBe('unsupported');
    expect([spi.frames, bridge.lacks?.i2c]).toEqual([[], expect.stringContaining('only one')]);
    expect((await faultOf(connect(driver, {}, ['i2c', 'spi']))).fault).toBe('unsupported');
  });

  it('takes the status bytes off every USB packet', () => {
    expect([...stripStatus(bytes(0x32, 0x60, 1, 2, 0x32, 0x60, 3, 4, 0x32, 0x60), 4)]).toEqual([1, 2, 3, 4]);
  });

  it('never guesses between adapters', () => {
    const two = [{ serialNumber: 'A1' }, { serialNumber: 'B2' }];
    expect(chooseAdapter('FT232H', two, 'B2')).toBe(two[1]);
    expect(() => chooseAdapter('FT232H', two, undefined)).toThrow('Set "serialNumber" ("A1", "B2")');
    expect(() => chooseAdapter('FT232H', two.slice(1), 'A1')).toThrow('Plugged in: "B2"');
    expect(() => chooseAdapter('FT232H', [], undefined)).toThrow('no FT232H is plugged in');
  });
});
