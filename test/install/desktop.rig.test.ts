import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { listPackage } from '@electron/asar';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { chromium } from 'playwright-core';
import { expect, it } from 'vitest';
import { cleanups, display, SANDBOX_ARGS } from '../e2e/app';
import { windowOf } from '../e2e/window-support';
import { firmataNeeds, startFirmata } from '../rigs/firmata';
import { describeWith, program } from '../support/needs';
import { scratch } from '../support/scratch';
import { buildPackage, run } from './checkout';

const [OFF, ON] = [0x30, 0x31];

describeWith([...firmataNeeds(), program('Xvfb', 'xvfb'), program('7zz', '7zip')], 'the packaged app', () => {
  it('starts from its archive, away from any checkout, and edits a field through a serial port', async () => {
    const build = scratch()();
    const release = await buildPackage(build);
    const uno = await startFirmata({ chips: { 0x48: { bytes: { 0x02: 0x1a } } } });
    const at = scratch({
      'sensor.csv': readFileSync('resources/examples/sensor.csv'),
      'lab.bench.yaml': `version: 1
maps: [{ path: sensor.csv }]
bridges: { uno: { type: firmata, port: ${uno.port} } }
devices: { Sensor: { bridge: uno, i2c: { address: 0x48 } } }
`,
    });
    const { defer } = await cleanups();
    defer(() => uno.stop());
    const archive = readdirSync(release).find((name) => /^regbench-.*-linux-.*\.tar\.gz$/.test(name))!;
    mkdirSync(at('app'));
    await run(at('app'), ['tar', 'xzf', join(release, archive), '--strip-components=1']);
    rmSync(build, { recursive: true });

    const packed = listPackage(at('app/resources/app.asar'), { isPack: false });
    const unwanted =
      /\.(tsx?|map|cc?|cpp|h)$|^\/(electron|renderer|src-shared|test|scripts|docs)\b|\/(esbuild|vitest|react)\b/;
    expect(packed.filter((name) => unwanted.test(name))).toEqual([]);
    const beside = ['udev/60-regbench.rules', 'examples/sensor.bench.yaml', 'python/regbench.py'];
    expect(beside.filter((name) => existsSync(at(`app/resources/${name}`)))).toEqual(beside);
    expect(await getCurrentFuseWire(at('app/regbench-app'))).toMatchObject({
      [FuseV1Options.RunAsNode]: OFF,
      [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: OFF,
      [FuseV1Options.EnableNodeCliInspectArguments]: OFF,
      [FuseV1Options.OnlyLoadAppFromAsar]: ON,
    });

    // The fuses leave no way into the main process, so the test drives only the page.
    const args = [...SANDBOX_ARGS, '--disable-gpu', '--remote-debugging-port=0', 'lab.bench.yaml'];
    const env = {
      PATH: process.env.PATH,
      DISPLAY: process.env.DISPLAY,
      HOME: at(),
      REGBENCH_HOME: at('home'),
    };
    const app = spawn(at('app/regbench-app'), args, {
      cwd: at(),
      env: { ...env, ...(await display(defer)) },
    });
    const exited = once(app, 'exit');
    defer(() => app.kill() && exited);
    let log = '';
    app.stderr.on('data', (text) => (log += text));
    await expect.poll(() => log, { timeout: 60_000 }).toMatch(/listening on ws:\S+\s/);
    const browser = await chromium.connectOverCDP(/ws:\S+/.exec(log)![0], { noDefaults: true });
    const context = browser.contexts()[0]!;
    const page = context.pages()[0] ?? (await context.waitForEvent('page'));
    const { button } = windowOf(page);
    await button('Connect').click();
    await page.getByRole('status').getByText('LIVE').waitFor();
    await button(/^Edit MODE/).click();
    await page.getByRole('menuitemcheckbox', { name: 'Single' }).click();
    await expect.poll(() => uno.peek(0x48, 0x02)).toEqual([0x19]);

    app.kill();
    expect(await exited).toEqual([0, null]);
  }, 600_000);
});
