import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { firstLine } from '../e2e/app';
import { describeWith, program } from '../support/needs';
import { scratch } from '../support/scratch';
import { cleanEnv, copyCheckout, run } from './checkout';

const INSTALL_MS = 600_000;
/** With no compiler, the optional native module that must be built from source cannot be. */
const NO_COMPILER = {
  npm_config_python: '/nonexistent',
  NODE_GYP_FORCE_PYTHON: '/nonexistent',
  CXX: 'false',
};

const USE = `
  const bench = await openBench('sensor.bench.yaml');
  await bench.write('MODE', 'Single');
  console.log(await bench.read('MODE'));
  await bench.close();
`;

const CONSUMER = {
  'package.json': '{ "private": true }',
  'esm.mjs': `import { openBench } from 'regbench';${USE}`,
  'common.cjs': `const { openBench } = require('regbench');\n(async () => {${USE}})();`,
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, noEmit: true, module: 'nodenext', target: 'es2022', types: [] },
    files: ['typed.mts'],
  }),
  'typed.mts': `import { openBench } from 'regbench';
import type { BenchTypes } from './sensor.js';
const bench = await openBench<BenchTypes>('sensor.bench.yaml');
export const raw: bigint = await bench.read('CTRL.MODE');
await bench.writeMany({ MODE: 'Single', HEATER_CURRENT: '12.5', 'Sensor@0x05': 1n });
export const name: string | undefined = (await bench.call('session.state', {})).bench?.name;
// @ts-expect-error No such path.
await bench.read('MOOD');
// @ts-expect-error A label of another field.
await bench.write('MODE', 'On');
// @ts-expect-error No such label.
await bench.writeMany({ MODE: 'Singel' });
// @ts-expect-error No such parameter.
await bench.call('registers.read', { path: 'MODE' });
`,
};

/** Starts something that prints the console's address, and checks that the console is there. Gives its stderr. */
async function expectConsole(cwd: string, [command, ...args]: string[], more = {}) {
  const env = cleanEnv({
    ...NO_COMPILER,
    DISPLAY: '',
    WAYLAND_DISPLAY: '',
    REGBENCH_HOME: scratch()(),
    ...more,
  });
  // npm does not pass a signal on, so the whole group gets it, as from a terminal.
  const child = spawn(command!, args, { cwd, env, detached: true });
  const closed = once(child, 'exit');
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid!, 'SIGINT');
    await closed;
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const url = await firstLine(child.stdout).catch(() => expect.unreachable(stderr));
  expect(await (await fetch(url)).text()).toContain('src="main.js"');
  expect((await fetch(new URL('/main.js', url))).status).toBe(200);
  const body = JSON.stringify({
    jsonrpc: '2.0',
    id: 1,
    method: 'registers.read',
    params: { paths: ['CHIP_ID'] },
  });
  expect(await (await fetch(url, { method: 'POST', body })).json()).toMatchObject({
    result: [{ raw: '0x5a' }],
  });
  return stderr;
}

describeWith([program('git')], 'installing with npm', () => {
  let clone: string;
  beforeAll(async () => {
    clone = mkdtempSync(join(tmpdir(), 'regbench-clone-'));
    await copyCheckout(clone);
    const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@localhost'];
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Copy']])
      await run(clone, [...git, ...args]);
  });
  afterAll(() => rmSync(clone, { recursive: true, force: true }));

  async function expectInstalls(source: string) {
    const at = scratch(CONSUMER);
    const inside = (...command: string[]) =>
      run(at(), command, { ...NO_COMPILER, REGBENCH_HOME: at('home') });
    await inside('npm', 'install', source);
    expect(readdirSync(at('node_modules'))).not.toContain('i2c-bus');
    cpSync(at('node_modules/regbench/resources/examples'), at(), { recursive: true });
    const regbench = at('node_modules/.bin/regbench');
    expect(await inside(regbench, 'read', '-b', 'sensor.bench.yaml', 'CHIP_ID')).toContain('0x5a');
    for (const script of ['esm.mjs', 'common.cjs'])
      expect(await inside(process.execPath, script)).toBe('1n\n');
    await inside(regbench, 'map', 'convert', 'sensor.csv', 'sensor.d.ts');
    expect(await inside(join(process.cwd(), 'node_modules/.bin/tsc'))).toBe('');
    expect(await expectConsole(at(), [regbench], { DISPLAY: ':none' })).toContain(
      'Electron is not installed',
    );
  }

  it(
    'a fresh clone needs only npm start, and its tarball gives the command, the console and the library',
    async () => {
      expect(await expectConsole(clone, ['npm', 'start', '--silent'])).toContain('There is no display, so');
      const packs = scratch();
      await run(clone, ['npm', 'pack', '--pack-destination', packs()]);
      await expectInstalls(packs(readdirSync(packs())[0]));
    },
    INSTALL_MS,
  );

  it('a git URL gives the same', () => expectInstalls(`git+file://${clone}`), INSTALL_MS);
});
