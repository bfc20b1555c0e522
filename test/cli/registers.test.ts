import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { CLI, regbench } from '../support/cli';
import { scratch } from '../support/scratch';

const bench = ['-b', 'test/fixtures/bench-v1/codec.bench.yaml'];

describe('regbench read', () => {
  it('prints path, raw and decoded as JSON, and nothing else on stdout', async () => {
    const { code, stdout } = await regbench('read', ...bench, '--json', 'level', 'Codec-Main-MODE', 'PLL');
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toEqual([
      { path: 'Codec.Main.CTRL.LEVEL', raw: '0x0', decoded: '-1.5' },
      { path: 'Codec.Main.CTRL.MODE', raw: '0x0', decoded: 'Standby' },
      { path: 'Codec.Tuning.PLL', raw: '0x1234', decoded: '4660' },
    ]);
  });

  it('gives a bare map the simulator, and shows private fields only with --debug', async () => {
    const map = ['-b', 'test/fixtures/bench-v1/codec.csv'];
    expect(await regbench('read', ...map, 'TEST')).toMatchObject({ code: 2, stdout: '' });
    expect(await regbench('read', ...map, 'TEST', '--debug')).toMatchObject({
      code: 0,
      stdout: 'Codec.Main.CTRL.TEST  0x0  0\n',
    });
  });
});

describe('regbench write', () => {
  it('takes labels and scaled numbers, and verifies', async () => {
    const { code, stdout } = await regbench(
      'write',
      ...bench,
      '--decoded',
      '--verify',
      '--json',
      'MODE=Level = high',
      'LEVEL=0.1',
    );
    expect(code).toBe(0);
    expect(JSON.parse(stdout).written).toEqual([
      { path: 'Codec.Main.CTRL', raw: '0x42', status: 'ok', verified: true },
    ]);
  });

  it('finishes its work when nobody reads its messages any more', async () => {
    const env = { ...process.env, REGBENCH_HOME: scratch()() };
    const child = spawn(process.execPath, [CLI, 'write', ...bench, '--dry-run', 'KEY=1'], { env });
    child.stderr.destroy();
    expect((await once(child, 'exit'))[0]).toBe(0);
  });

  const unplugged = () => {
    const map = `${process.cwd()}/test/fixtures/bench-v1/codec.csv`;
    const text = `maps: [${map}]\nbridges: { uno: { type: firmata, port: ./absent } }\ndevices: { Codec: { i2c: { address: 0x48 } } }`;
    return ['-b', scratch({ 'b.bench.yaml': text })('b.bench.yaml')];
  };

  it('shows a dry run without opening the bridge', async () => {
    const { code, stdout } = await regbench('write', ...unplugged(), '--dry-run', 'KEY=0x2a');
    expect([code, stdout]).toEqual([0, 'write Codec.Main.KEY = 0x2a   i2c 0x48 [04 2a]\n']);
  });

  it.each([
    [['KEY=1', 'MODE=4'], 2, 'does not fit in 2 bits'],
    [['--decoded', 'LEVEL=0.15'], 2, 'nearest legal values are 0.1 and 0.2'],
    [['KEY'], 2, 'is not PATH=VALUE'],
    [['--read-only', 'KEY=1'], 2, 'read-only mode'],
    [['KEY=1'], 3, 'Bridge "uno"'],
  ])('%j exits %i, and bad input is found before the bridge is opened', async (args, code, message) => {
    expect(await regbench('write', ...unplugged(), ...args)).toEqual({
      code,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
