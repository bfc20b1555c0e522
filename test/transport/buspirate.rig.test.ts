import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { driver } from '../../electron/transport/drivers/buspirate';
import { startBusPirate } from '../rigs/buspirate';
import { describeWith, findProgram, program } from '../support/needs';
import { ALL_FAULTS, connect, connectForTest, describeContract, faultOf, forTest } from './contract';

const needs = [program('socat')];
const bytes = (...values: number[]) => Uint8Array.from(values);

describeContract({
  title: 'buspirate',
  driver,
  needs,
  buses: ['i2c', 'spi'],
  faults: ALL_FAULTS,
  faultOffsets: [2, 10],
  async start() {
    const rig = await startBusPirate();
    // With the supplies on it stays in its mode, which spares each test the way in from the terminal.
    return { ...rig, settings: { ...rig.settings, power: true } };
  },
});

describeWith([...needs, program('flashrom')], 'the Bus Pirate emulator', () => {
  it.each([3, 5] as const)('of version %i lets flashrom identify a flash chip', async (version) => {
    let frame: number[] = [];
    const spiChip = {
      select: () => void (frame = []),
      exchange: (byte: number) =>
        (frame.push(byte), frame[0] === 0x9f && [0xef, 0x40, 0x14][frame.length - 2]) || 0xff,
    };
    const rig = await forTest(startBusPirate({ version, spiChip }));
    const args = ['-p', `buspirate_spi:dev=${rig.port},serialspeed=115200`, '-c', 'W25Q80.V'];
    const { stdout } = await promisify(execFile)(findProgram('flashrom')!, args);
    expect(stdout).toContain('Found Winbond flash chip "W25Q80.V"');
  });
});

describeWith(needs, 'buspirate', () => {
  it('reads with a repeated start and a final NACK, in requests that fit a version 3, then hands it back', async () => {
    const rig = await forTest(startBusPirate());
    const { i2c, bridge } = await connectForTest(driver, { ...rig.settings, i2cClockHz: 50_000 }, 'i2c');
    expect(bridge.identity).toBe(`Bus Pirate v3.5, firmware v6.1, on ${rig.port}`);
    expect(rig.state).toMatchObject({ speed: 1, peripherals: 0 });
    rig.received.length = 0;
    await i2c.write(0x48, bytes(5, 1, 2, 3, 4));
    await i2c.read(0x48, bytes(5), 3);
    expect(rig.i2c.log.map(({ restart, bytes }) => [restart, bytes])).toEqual([
      [false, [5, 1, 2, 3, 4]],
      [false, [5]],
      [true, [1, 2, 3]],
    ]);
    expect(rig.state.acks).toEqual([true, true, false]);
    expect(Math.max(...rig.received.map(({ length }) => length))).toBe(4);
    await bridge.close();
    expect(rig.state.mode).toBe('terminal');
  });

  it('chooses the SPI mode, and the fastest clock within the limit', async () => {
    const rig = await forTest(startBusPirate());
    const { spi } = await connectForTest(driver, rig.settings, 'spi');
    const seen = [];
    for (const [mode, clockHz] of [
      [0, 999_999],
      [1, 1e6],
      [2, 5e7],
      [3, 40_000],
    ] as const) {
      await spi.transfer({ mode, clockHz }, bytes(0x80, 0));
      seen.push([rig.state.spiConfig.toString(2), rig.state.speed]);
    }
    expect(seen).toEqual([
      ['1010', 2],
      ['1000', 3],
      ['1110', 7],
      ['1100', 0],
    ]);
    expect(spi.refuses({ mode: 0, clockHz: 10_000 })).toContain('cannot go below');
  });

  it("never cuts the chip's power, from one connection to the next", async () => {
    const rig = await forTest(startBusPirate());
    for (let round = 0; round < 2; round++) {
      await (await connect(driver, { ...rig.settings, power: true, pullUps: true }, ['i2c'])).bridge.close();
    }
    expect(rig.state).toMatchObject({ mode: 'i2c', peripherals: 0b1101, powerCuts: 0 });
  });

  it.each([false, true])('stops and says so on finding a half-sent write (power %s)', async (power) => {
    const rig = await forTest(startBusPirate());
    rig.leaveAfter([...Array(20).fill(0), 0x02, 0x02, 0x1f, 0x90, 0x10]);
    const fault = await faultOf(connect(driver, { ...rig.settings, power }, ['i2c']));
    expect(fault.message).toContain('a stray byte may have reached the chip');
    expect(rig.narrow.stored.length).toBeLessThan(14);
  });

  it('says what a version 5 or 6 lacks, without lowering its chip select, and uses its SPI', async () => {
    const rig = await forTest(startBusPirate({ version: 5 }));
    const { bridge } = await connect(driver, rig.settings, ['i2c']);
    await bridge.close();
    expect([bridge.i2c, rig.spi.frames]).toEqual([undefined, []]);
    expect(bridge.lacks?.i2c).toContain('Bus Pirate 5 or 6 has only SPI');
    const { spi } = await connectForTest(driver, rig.settings, 'spi');
    expect(spi.refuses({ mode: 1 })).toContain('only SPI mode 0');
    await spi.transfer({ mode: 0 }, bytes(3, 0x42));
    expect([rig.spi.stored, rig.spi.selected]).toEqual([[{ at: 3, value: 0x42 }], false]);
  });

  it('refuses I2C and SPI together', async () => {
    expect((await faultOf(connect(driver, { port: 'unused' }, ['i2c', 'spi']))).what).toContain('same pins');
  });
});
