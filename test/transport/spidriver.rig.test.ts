import { expect, it } from 'vitest';
import { driver } from '../../electron/transport/drivers/spidriver';
import { startSpiDriver } from '../rigs/spidriver';
import { describeWith, program } from '../support/needs';
import { ALL_FAULTS, connectForTest, describeContract, faultOf, forTest } from './contract';

const needs = [program('socat')];

describeContract({
  title: 'spidriver',
  driver,
  needs,
  buses: ['spi'],
  faults: ALL_FAULTS,
  faultOffsets: [0, 2, 5],
  start: () => startSpiDriver(),
});

describeWith(needs, 'spidriver', () => {
  it('refuses a mode, clock or chip select that the adapter does not have', async () => {
    const rig = await forTest(startSpiDriver());
    const { spi } = await connectForTest(driver, rig.settings, 'spi');
    expect(spi.refuses({ mode: 0, clockHz: 1e6 })).toBeUndefined();
    expect(spi.refuses({ mode: 0, clockHz: 1e5 })).toContain('500000 Hz');
    expect(spi.refuses({ mode: 0, chipSelect: 1 })).toContain('one chip select');
    expect((await faultOf(spi.transfer({ mode: 3 }, Uint8Array.of(1, 2)))).what).toContain('mode 0 only');
    expect(rig.spi.frames).toEqual([]);
  });

  it('sets the mode on version 2', async () => {
    const rig = await forTest(startSpiDriver('spidriver2'));
    const { spi } = await connectForTest(driver, rig.settings, 'spi');
    await spi.transfer({ mode: 3 }, Uint8Array.of(1, 2));
    expect([rig.state.mode, rig.spi.frames, rig.spi.selected]).toEqual([3, [[1, 2]], false]);
  });

  it('drives and reads outputs A and B, and cannot release them', async () => {
    const rig = await forTest(startSpiDriver());
    const { pins } = await connectForTest(driver, rig.settings, 'pins');
    await pins.set(1, 'low');
    expect(rig.state).toMatchObject({ a: 1, b: 0 });
    expect([await pins.get(0), await pins.get(1)]).toEqual(['high', 'low']);
    expect((await faultOf(pins.set(0, 'release'))).fault).toBe('unsupported');
    expect((await faultOf(pins.set(2, 'high'))).fault).toBe('unsupported');
  });

  it('warns when it finds the chip still selected, and adds nothing to that frame', async () => {
    const rig = await forTest(startSpiDriver());
    rig.leaveAfter([0x73, 0x80, 0x10]);
    const { warnings } = await connectForTest(driver, rig.settings, 'spi');
    expect(warnings).toEqual([expect.stringContaining('interrupted SPI frame')]);
    expect([rig.spi.frames, rig.spi.selected]).toEqual([[[0x10]], false]);
  });
});
