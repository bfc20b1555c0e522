import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { firmataNeeds, startFirmata } from '../rigs/firmata';
import { TUNING } from '../rigs/window-chip';
import { openEngine } from '../support/engine';
import { describeWith } from '../support/needs';

const fixture = (name: string) => readFileSync(`test/fixtures/bench-v1/${name}`, 'utf8');

describeWith(firmataNeeds(), 'the engine through the StandardFirmata firmware', () => {
  it('edits a field of an indirect register, and takes an absent chip for a fault', async () => {
    const uno = await startFirmata({ chips: { 0x48: { module: resolve('test/rigs/window-chip.ts') } } });
    onTestFinished(() => uno.stop());
    const bench = fixture('codec.bench.yaml')
      .replace('type: simulator', `type: firmata, port: ${uno.port}, timeout: 20s`)
      .replace('devices:\n', 'devices:\n  Absent: { from: Codec, i2c: { address: 0x50 } }\n');
    const { call, read, write, records } = await openEngine(
      { 'codec.csv': fixture('codec.csv'), 'b.bench.yaml': bench },
      'b.bench.yaml',
    );
    await call('session.connect', {});
    expect(await uno.log()).toEqual([]);

    await write({ 'Codec.Tuning.PLL.PUMP': 9 });
    expect(await uno.peek(0x48, TUNING, 2)).toEqual([0x92, 0x34]);
    expect(records.at(-1)).toMatchObject({
      op: 'write',
      path: 'Codec.Tuning.PLL',
      value: '0x9234',
      status: 'sent',
    });

    await expect(read('Absent.Main.KEY')).rejects.toThrow(/Absent.Main.KEY: .*0x50 on bridge "sim"/);
    expect(records.at(-1)).toMatchObject({ value: null, status: 'failed' });
  });
});
