import { execFile, spawn, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { serveExample } from '../server/served';
import { CLI } from '../support/cli';
import { describeWith } from '../support/needs';
import { scratch } from '../support/scratch';

const hasPytest = spawnSync('python3', ['-c', 'import pytest']).status === 0;

const environment = (more = {}) => ({
  ...process.env,
  PYTHONPATH: resolve('resources/python'),
  PYTHONDONTWRITEBYTECODE: '1',
  PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
  REGBENCH_COMMAND: `"${process.execPath}" "${CLI}"`,
  REGBENCH_HOME: scratch()(),
  ...more,
});

async function pytest(file: string, more = {}) {
  const args = ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', '-W', 'error', file];
  const { stdout } = await promisify(execFile)('python3', args, { env: environment(more) }).catch(
    (error) => error,
  );
  return stdout as string;
}

describeWith(
  [hasPytest ? undefined : 'pytest is missing (Debian package python3-pytest)'],
  'the Python client',
  () => {
    it('passes the example, in a server of its own', async () => {
      expect(await pytest('resources/python/test_sensor.py')).toMatch(/^8 passed/m);
    });

    it('passes its own tests, attached to a running session', async () => {
      const { url, writes } = await serveExample();
      expect(await pytest('test/library/test_client.py', { REGBENCH_URL: url })).toMatch(/^\d+ passed/m);
      expect(writes()).toContainEqual(expect.objectContaining({ origin: 'api', value: '0xa5' }));
    });

    it('frees the bus when it is killed during a hold', async () => {
      const { url, call, read } = await serveExample();
      const code = 'import regbench\nwith regbench.attach().hold(3600000): input()';
      const python = spawn('python3', ['-c', code], { env: environment({ REGBENCH_URL: url }) });
      onTestFinished(() => void python.kill());
      await expect.poll(async () => (await call('session.state', {})).held).toBe(true);
      const waiting = read('CHIP_ID');
      python.kill('SIGKILL');
      expect((await waiting).raw).toBe('0x5a');
    });
  },
);
