import { expect, it } from 'vitest';
import { driver } from '../../electron/transport/drivers/firmata';
import { SpiByteChip } from '../rigs/chips';
import { startConfigurableFirmata } from '../rigs/configurable-firmata';
import { describeWith, program } from '../support/needs';
import { ALL_FAULTS, connectForTest, describeContract, forTest } from './contract';

const needs = [program('socat')];

describeContract({
  title: 'firmata, on an emulator of ConfigurableFirmata,',
  driver,
  needs,
  buses: ['i2c', 'spi'],
  faults: ALL_FAULTS,
  faultOffsets: [8],
  delivery: 'sent',
  start: startConfigurableFirmata,
});

describeWith(needs, 'firmata on an emulator of ConfigurableFirmata', () => {
  it('reads a one-byte register address with a repeated start', async () => {
    const rig = await forTest(startConfigurableFirmata());
    const { i2c } = await connectForTest(driver, rig.settings, 'i2c');
    await i2c.read(0x48, Uint8Array.of(3), 1);
    expect([i2c.maxRestartPrefix, rig.i2c.log.map(({ restart }) => restart)]).toEqual([1, [false, true]]);
  });

  it('deselects every chip of the bench before the first transfer to one', async () => {
    const other = new SpiByteChip();
    const rig = await forTest(startConfigurableFirmata(other));
    const { spi, pins } = await connectForTest(driver, rig.settings, 'spi', 'pins');
    const [first, second] = [{ mode: 0 }, { mode: 0, chipSelect: 9, clockHz: 4e6 }] as const;
    expect([spi.refuses(first), spi.refuses(second)]).toEqual([undefined, undefined]);
    await spi.transfer(first, Uint8Array.of(1, 0xaa));
    await spi.transfer(second, Uint8Array.of(2, 0xbb));
    expect([rig.spi.stored, other.stored]).toEqual([[{ at: 1, value: 0xaa }], [{ at: 2, value: 0xbb }]]);
    expect([...rig.devices.values()].map(({ hz }) => hz)).toEqual([1e6, 4e6]);
    expect([pins.refuses(9), pins.refuses(13)]).toEqual([
      'pin 9 is in use for an SPI chip select',
      'pin 13 is in use for SPI',
    ]);
  });

  it('refuses modes 1 to 3 unless the bench vouches for the board', async () => {
    const rig = await forTest(startConfigurableFirmata());
    const wary = await connectForTest(driver, rig.settings, 'spi');
    expect(wary.spi.refuses({ mode: 3 })).toContain('allSpiModes');
    await wary.bridge.close();
    const { spi } = await connectForTest(driver, { ...rig.settings, allSpiModes: true }, 'spi');
    await spi.transfer({ mode: 3 }, Uint8Array.of(0x80, 0));
    expect(rig.devices.get(0)?.mode).toBe(3);
  });
});
