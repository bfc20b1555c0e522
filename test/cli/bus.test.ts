import { describe, expect, it } from 'vitest';
import { regbench } from '../support/cli';

const bench = ['-b', 'resources/examples/sensor.bench.yaml'];

describe('the bus commands', () => {
  it('lists ports as JSON, whatever this computer has', async () => {
    const { code, stdout } = await regbench('ports', '--json');
    expect([code, Array.isArray(JSON.parse(stdout))]).toEqual([0, true]);
  });

  it('scans, and names the device that answers', async () => {
    expect(await regbench('scan', ...bench)).toMatchObject({ code: 0, stdout: '0x48  answers  Sensor\n' });
  });

  it('prints what a transfer received, and exits 3 when nothing answers', async () => {
    expect(await regbench('transfer', ...bench, 'i2c', '-a', '0x48', '00', '-r', '2')).toMatchObject({
      code: 0,
      stdout: '5a 11\n',
    });
    expect(await regbench('transfer', ...bench, 'i2c', '-a', '0x21', '00')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('no ACK from 0x21'),
    });
  });

  it('reads a pin, and exits 2 for one that read-only mode forbids driving', async () => {
    expect(await regbench('pin', ...bench, 'reset')).toMatchObject({ code: 0, stdout: 'Reset  high\n' });
    expect(await regbench('pin', ...bench, 'Reset', 'low', '--read-only')).toMatchObject({
      code: 2,
      stdout: '',
    });
  });
});
