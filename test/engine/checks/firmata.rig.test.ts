import { expect, it, onTestFinished } from 'vitest';
import { firmataNeeds, startFirmata } from '../../rigs/firmata';
import { field, register } from '../../simulator/benches';
import { regbench } from '../../support/cli';
import { describeWith } from '../../support/needs';
import { scratch } from '../../support/scratch';
import { benchFiles, chipOf } from './rig';

// The emulated chip is plain storage, so a field that the map calls read-only is a wrong policy.
const device = chipOf(
  register('GAIN', 0, [field('G', 0, 3)], 5n),
  register('ID', 1, [field('REV', 0, 2, 'RO')], 2n),
);

describeWith(firmataNeeds(), 'checks through the StandardFirmata firmware', () => {
  it('find a wrong reset value and a wrong policy, restore the chip, and stop at an absent one', async () => {
    const uno = await startFirmata({ chips: { 0x48: { bytes: { 0: 0x84, 1: 2 } } } });
    onTestFinished(() => uno.stop());
    async function check(address: number, ...names: string[]) {
      const at = scratch(
        benchFiles(device, {
          bridges: { sim: { type: 'firmata', port: uno.port } },
          wiring: { i2c: { address } },
        }),
      );
      const { code, stdout } = await regbench(
        'check',
        '-b',
        at('chip.bench.yaml'),
        ...names,
        '--yes',
        '--json',
      );
      return { code, ...JSON.parse(stdout) };
    }

    expect(await check(0x48, 'reset', 'bit-bash', 'access')).toMatchObject({
      code: 1,
      checks: [{ status: 'failed' }, { status: 'failed', tested: 2 }, { status: 'skipped' }],
      findings: [
        { message: 'Chip.Main.GAIN: wrong reset value in bit 0 (G): read 0x84, expected 0x85' },
        { message: 'Chip.Main.ID: REV behaves as RW, not RO (wrote 0x03, read 0x03, expected 0x02)' },
      ],
      notRestored: [],
    });
    expect(await uno.peek(0x48, 0, 2)).toEqual([0x84, 2]);
    expect(await check(0x21, 'reset')).toMatchObject({
      code: 3,
      checks: [{ status: 'incomplete' }],
      findings: [],
    });
  });
});
