import { expect, it } from 'vitest';
import { BusError } from '../../electron/transport/bus-error';
import { driver } from '../../electron/transport/drivers/i2cdriver';
import { ByteChip } from '../rigs/chips';
import { startI2cDriver } from '../rigs/i2cdriver';
import { startSpiDriver } from '../rigs/spidriver';
import { describeWith, program } from '../support/needs';
import { ALL_FAULTS, connect, connectForTest, describeContract, faultOf, forTest } from './contract';

const needs = [program('socat')];
const bytes = (...values: number[]) => Uint8Array.from(values);

describeContract({
  title: 'i2cdriver',
  driver,
  needs,
  buses: ['i2c'],
  faults: ALL_FAULTS,
  faultOffsets: [0, 1, 3, 5, 7],
  start: () => startI2cDriver(),
});

describeWith(needs, 'i2cdriver', () => {
  it('applies its settings without bus traffic, and reads with a repeated start', async () => {
    const chip = new ByteChip({ addressBytes: 2, forgetsAtStop: true, bytes: { 0x1234: 0x5a } });
    const rig = await forTest(startI2cDriver({ chips: { 0x30: chip } }));
    const settings = { ...rig.settings, i2cClockHz: 400_000, pullUps: '2.2k' };
    const { i2c, bridge, warnings } = await connectForTest(driver, settings, 'i2c');
    expect(bridge.identity).toBe(`I2CDriver (i2cdriver1, serial DO01ABCD) on ${rig.port}`);
    expect(rig.state).toMatchObject({ khz: 400, pullUps: 0b001001 });
    expect([...(await i2c.read(0x30, bytes(0x12, 0x34), 1))]).toEqual([0x5a]);
    expect(rig.i2c.log).toEqual([
      { address: 0x30, direction: 'write', acked: true, restart: false, bytes: [0x12, 0x34] },
      { address: 0x30, direction: 'read', acked: true, restart: true, bytes: [0x5a] },
    ]);
    expect([rig.i2c.busy, warnings]).toEqual([false, []]);
  });

  it('reports a refused data byte as a write that may have reached the chip, and frees the bus', async () => {
    const chip = Object.assign(new ByteChip(), { write: (byte: number) => byte < 2 });
    const rig = await forTest(startI2cDriver({ chips: { 0x30: chip } }));
    const { i2c } = await connectForTest(driver, rig.settings, 'i2c');
    expect(await faultOf(i2c.write(0x30, bytes(0, 1, 2)))).toMatchObject({ fault: 'nack', reached: 'maybe' });
    expect(await faultOf(i2c.read(0x30, bytes(9), 1))).toMatchObject({ fault: 'nack', reached: 'no' });
    expect(rig.i2c.busy).toBe(false);
  });

  it('reports a stuck bus, frees it for the next call, and gives up if it stays stuck', async () => {
    const rig = await forTest(startI2cDriver());
    const { i2c, lost } = await connectForTest(driver, rig.settings, 'i2c');
    const read = () => i2c.read(0x48, bytes(0), 1);
    rig.state.stuck = 'until reset';
    expect((await faultOf(read())).message).toContain('held low. Check the pull-ups');
    expect(await read()).toHaveLength(1);
    rig.state.stuck = 'for good';
    await faultOf(read());
    await faultOf(read());
    expect(lost).toEqual([expect.stringContaining('stays low')]);
  });

  it('does not take the 0xff that follows a timeout for data', async () => {
    const rig = await forTest(startI2cDriver());
    const { i2c } = await connectForTest(driver, rig.settings, 'i2c');
    rig.narrow.bytes[7] = 0xff;
    expect([...(await i2c.read(0x48, bytes(7), 1))]).toEqual([0xff]);
    rig.narrow.read = () => ((rig.state.stuck = 'until reset'), 0xff);
    expect((await faultOf(i2c.read(0x48, bytes(7), 1))).message).toContain('SCL was held low during a read');
  });

  it('sends nothing more when a block may be half received, and says so at the next connection', async () => {
    const rig = await forTest(startI2cDriver());
    const { i2c, lost } = await connectForTest(driver, { ...rig.settings, timeout: '1s' }, 'i2c');
    rig.pty.loseInput({ after: 5, count: 1 });
    expect(await faultOf(i2c.write(0x48, bytes(7, 1, 2)))).toMatchObject({
      fault: 'timeout',
      reached: 'maybe',
    });
    expect((await faultOf(i2c.read(0x48, bytes(7), 1))).fault).toBe('disconnected');
    expect([lost.length, rig.narrow.stored]).toEqual([1, []]);
    const told = await connectForTest(driver, rig.settings, 'i2c').then(
      ({ warnings }) => warnings.join(),
      (error: Error) => error.message,
    );
    expect(told).toContain('may have reached the chip');
  });

  it('does not fill up a long block that another program left half sent', async () => {
    const rig = await forTest(startI2cDriver());
    rig.leaveAfter([0x73, 0x90, 0xc0 + 20, 0x10]);
    const fault = await faultOf(connect(driver, { ...rig.settings, timeout: '250ms' }, ['i2c']));
    expect(fault.message).toContain('unplug the adapter');
    expect(rig.narrow.stored).toEqual([]);
  });

  it('warns when it ends a write whose reply came late', async () => {
    const rig = await forTest(startI2cDriver());
    const { i2c, warnings } = await connectForTest(driver, { ...rig.settings, timeout: '1s' }, 'i2c');
    rig.inject({ kind: 'late', after: 1 });
    await faultOf(i2c.write(0x48, bytes(7, 0x11)));
    await rig.heal();
    expect([...(await i2c.read(0x48, bytes(7), 1))]).toEqual([0x11]);
    expect(warnings).toEqual([expect.stringContaining('ended with STOP')]);
    expect(rig.narrow.stored).toHaveLength(1);
  });

  it('names an SPIDriver that is taken for one', async () => {
    const rig = await forTest(startSpiDriver());
    expect((await faultOf(connect(driver, rig.settings, ['i2c']))).what).toContain(
      '"spidriver1", not an I2CDriver',
    );
  });

  it('invents no value and repeats no write while replies are lost, late or cut and the port vanishes', async () => {
    const rig = await forTest(startI2cDriver());
    const chaos = { seed: 7, drop: 0.004, delay: 0.008, cut: 0.004, vanish: 0.004, delayMs: 45, awayMs: 5 };
    let session: Awaited<ReturnType<typeof connect>> | undefined;
    const confirmed: number[] = [];
    let reads = 0;
    for (let value = 0; value < 250; value++) {
      if (!session || session.lost.length) {
        await session?.bridge.close();
        rig.setChaos(undefined);
        await rig.replug();
        session = await connect(driver, { ...rig.settings, timeout: '30ms' }, ['i2c']).catch(() => undefined);
        rig.setChaos({ ...chaos, seed: chaos.seed + value * 7919 });
      }
      try {
        if (!session) continue;
        await session.bridge.i2c!.write(0x48, bytes(value % 4, value));
        confirmed.push(value);
        expect([...(await session.bridge.i2c!.read(0x48, bytes(0), 4))]).toEqual(rig.peek('narrow', 0, 4));
        reads++;
      } catch (error) {
        if (!(error instanceof BusError)) throw error;
      }
    }
    await session?.bridge.close();
    const stored = rig.narrow.stored.map(({ value }) => value);
    expect(rig.narrow.stored.filter(({ at, value }) => at !== value % 4)).toEqual([]);
    expect(stored).toEqual([...new Set(stored)]);
    expect(stored).toEqual(expect.arrayContaining(confirmed));
    expect(reads).toBeGreaterThan(20);
    expect(new Set(rig.sent.map(({ fate }) => fate)).size).toBeGreaterThan(2);
  });
});
