import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { CLI, regbench } from '../support/cli';
import { scratch } from '../support/scratch';

const bench = ['-b', 'resources/examples/memory.bench.yaml'];

describe('regbench mem', () => {
  it('loads a file, and exits 1 when verifying finds a difference', async () => {
    const file = scratch({ 'a.bin': new Uint8Array([1, 2, 3, 4]) })('a.bin');
    expect(await regbench('mem', 'load', ...bench, 'RAM', file, '--offset', '0x10')).toMatchObject({
      code: 0,
      stdout: 'Loaded 2 words of Sensor.Filter.RAM, at offsets 0x10 to 0x11.\n',
    });
    // Each command gets a new simulator.
    const { code, stdout } = await regbench('mem', 'verify', ...bench, 'RAM', file, '--json');
    expect([code, JSON.parse(stdout).differences[0].expected]).toEqual([1, '0x102']);
    expect((await regbench('mem', 'fill', ...bench, 'RAM', 'stripes')).code).toBe(2);
  });

  it('prints each word at its full width', async () => {
    expect((await regbench('mem', 'read', ...bench, 'RAM', '--offset', '0x40', '--words', '2')).stdout).toBe(
      '0x0040:  0000 0000\n',
    );
  });

  it('remembers regions from one command to the next', () => {
    const env = { ...process.env, REGBENCH_HOME: scratch()() };
    const mem = (...args: string[]) =>
      JSON.parse(
        execFileSync(process.execPath, [CLI, 'mem', ...args, ...bench, '--json'], { env, encoding: 'utf8' }),
      );
    mem('reserve', 'RAM', '0', '2032', '--name', 'taps');
    expect(mem('request', 'RAM', '16', '--align', '16', '--name', 'log')).toEqual({
      name: 'log',
      offset: 2032,
      words: 16,
    });
    expect(mem('release', 'RAM', 'taps').regions).toEqual([{ name: 'log', offset: 2032, words: 16 }]);
  });
});
