import { cpSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openBench, RegbenchError } from '../../electron/library';
import { serveExample } from '../server/served';
import { scratch } from '../support/scratch';

const [HEADER] = readFileSync('resources/examples/sensor.csv', 'utf8').split(/\r?\n/);

function example() {
  const at = scratch();
  cpSync('resources/examples', at(), { recursive: true });
  return at('sensor.bench.yaml');
}

async function open(file = example()) {
  vi.stubEnv('REGBENCH_HOME', scratch()());
  const bench = await openBench(file);
  onTestFinished(() => bench.close());
  return bench;
}

describe.each([
  ['opened', () => open()],
  ['attached', async () => (await serveExample()).program()],
])('a bench that is %s', (_, start) => {
  it('takes numbers as raw and strings as shown', async () => {
    const bench = await start();
    await bench.write('HEATER_CURRENT', 5);
    expect(await bench.readDecoded('HEATER_CURRENT')).toBe('12.5');
    await bench.write('HEATER_CURRENT', '5');
    expect(await bench.read('HEATER_CURRENT')).toBe(2n);
    const { written } = await bench.writeMany({ MODE: 'Single', FILTER: 3n }, { verify: true });
    expect(written).toEqual([{ path: 'Sensor.Control.CTRL', raw: '0x79', status: 'ok', verified: true }]);
    expect(await bench.readMany(['MODE', 'Sensor-Control-FILTER', 'Sensor@0x02'])).toEqual([1n, 3n, 0x79n]);
  });

  it.each([2.5, 2 ** 53, Number.NaN, undefined, true, -1, 256, '0x2'])(
    'refuses %s and writes nothing',
    async (value) => {
      const bench = await start();
      const refusal = await bench
        .writeMany({ MODE: 'Sleep', HEATER_CURRENT: value as number })
        .catch((error) => error);
      expect(refusal).toBeInstanceOf(RegbenchError);
      expect(refusal.kind).toBe('input');
      expect(await bench.readDecoded('MODE')).toBe('Continuous');
    },
  );

  it('stages values, and tells what it knows without inventing any', async () => {
    const bench = await start();
    expect(await bench.cached('MODE')).toBeUndefined();
    await bench.stage({ MODE: 'Sleep' });
    expect([await bench.cached('MODE'), await bench.read('MODE')]).toEqual([0n, 2n]);
    await bench.writeStaged();
    await bench.stage({ MODE: 'Single' });
    await bench.discardStaged();
    expect([await bench.cached('MODE'), await bench.read('MODE')]).toEqual([0n, 0n]);
    expect((await bench.readAll('Identity')).read).toBe(2);
  });

  it('keeps the order of calls that are not awaited', async () => {
    const bench = await start();
    const [, first, , second] = await Promise.all([
      bench.writeMany({ TEMP_OFFSET: 1, MODE: 0 }),
      bench.read('TEMP_OFFSET'),
      bench.write('TEMP_OFFSET', 2),
      bench.read('TEMP_OFFSET'),
    ]);
    expect([first, second]).toEqual([1n, 2n]);
  });

  it('drives pins and makes raw transfers', async () => {
    const bench = await start();
    await bench.setPin('Reset', 'high');
    expect(await bench.readPin('Reset')).toBe('high');
    expect(await bench.transfer({ address: 0x48, send: [0], receive: 2 })).toEqual(Uint8Array.of(0x5a, 0x11));
    await expect(bench.transfer({ address: 0x49, send: [0] })).rejects.toMatchObject({ kind: 'bus' });
  });

  it('runs scripts, and restores a snapshot', async () => {
    const bench = await start();
    const file = join(dirname((await bench.call('session.state', {})).bench!.file), 'saved.json');
    await bench.dump(file);
    const { readings } = await bench.run({ text: 'write MODE Sleep\nread MODE' });
    expect(readings).toMatchObject([{ line: 2, decoded: 'Sleep' }]);
    await expect(bench.run({ text: 'expect MODE Single' })).rejects.toMatchObject({ kind: 'mismatch' });
    await bench.restore(file, { verify: true });
    expect(await bench.readDecoded('MODE')).toBe('Continuous');
  });

  it('releases a hold whose work fails', async () => {
    const bench = await start();
    await expect(bench.hold(() => bench.read('NONE'))).rejects.toThrow('NONE');
    expect((await bench.call('session.state', {})).held).toBe(false);
  });
});

it('Words of a memory are written and read', async () => {
  const bench = await open('resources/examples/memory.bench.yaml');
  const { path } = (await bench.call('memory.list', {})).find(({ access }) => access === 'read-write')!;
  await bench.writeMemory(path, 3, [0x12, 0x34n]);
  expect(await bench.readMemory(path, 3, 2)).toEqual([0x12n, 0x34n]);
});

it('A value of 64 bits is exact', async () => {
  const bench = await open(
    scratch({ 'wide.csv': `${HEADER}\nD,G,0,R,0,8,64,0,FALSE,F,,RW,0,0,64,Numeric,,FALSE\n` })('wide.csv'),
  );
  await bench.write('F', 0xfedcba9876543211n);
  expect(await bench.read('F')).toBe(0xfedcba9876543211n);
});

it('A bad file is refused with its diagnostics', async () => {
  const file = scratch({ 'bad.bench.yaml': 'version: 1\nmapz: []\n' })('bad.bench.yaml');
  await expect(open(file)).rejects.toMatchObject({
    kind: 'input',
    diagnostics: expect.arrayContaining([expect.objectContaining({ file, line: 2 })]),
  });
});
