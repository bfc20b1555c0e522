// From starting the packaged app to the example's registers on screen, against an empty window of the same Electron.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { cleanups, display, electronBinary, SANDBOX_ARGS } from '../e2e/app';
import { buildPackage } from '../install/checkout';
import { median, report } from './measure';

const ROUNDS = 7;

const EMPTY_APP = `const { app, BrowserWindow } = require('electron');
app.setPath('userData', process.env.REGBENCH_HOME);
app.whenReady().then(() => new BrowserWindow({ width: 1440, height: 900 }).loadFile('index.html'));`;

/** Resolves in the page after a frame that shows the element. */
const shown = (selector: string) => `new Promise((done) => {
  const look = () => requestAnimationFrame(document.querySelector('${selector}') ? () => setTimeout(done, 0, true) : look);
  look();
})`;

/** Asks over the bare DevTools protocol, since Playwright's own start would be timed too. */
async function waitInPage(browserUrl: string, selector: string) {
  const socket = new WebSocket(browserUrl);
  await once(socket, 'open');
  const ask = async (method: string, params = {}, sessionId?: string) => {
    const answer = new Promise<string>((resolve) =>
      socket.on(
        'message',
        (data: Buffer) => data.toString().startsWith('{"id":1,') && resolve(data.toString()),
      ),
    );
    socket.send(JSON.stringify({ id: 1, method, params, sessionId }));
    const { result } = JSON.parse(await answer);
    socket.removeAllListeners('message');
    return result;
  };
  let page;
  while (!(page = (await ask('Target.getTargets')).targetInfos.find(({ url }: { url: string }) => url)))
    await delay(10);
  const { sessionId } = await ask('Target.attachToTarget', { targetId: page.targetId, flatten: true });
  const question = { expression: shown(selector), awaitPromise: true };
  while (!(await ask('Runtime.evaluate', question, sessionId))?.result.value) await delay(10);
  socket.terminate();
}

async function timeStart(binary: string, selector: string, env: NodeJS.ProcessEnv) {
  const start = performance.now();
  const app = spawn(binary, [...SANDBOX_ARGS, '--disable-gpu', '--remote-debugging-port=0'], { env });
  const exited = once(app, 'exit');
  const url = await new Promise<string>((resolve) =>
    app.stderr.on('data', (text: Buffer) =>
      /ws:\S+/.exec(text.toString())?.forEach((found) => resolve(found)),
    ),
  );
  await waitInPage(url, selector);
  const elapsed = performance.now() - start;
  app.kill();
  await exited;
  return elapsed;
}

async function main() {
  const { close, defer } = await cleanups();
  const folder = mkdtempSync(join(tmpdir(), 'regbench-startup-'));
  defer(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  try {
    const packaged =
      process.env.REGBENCH_APP ?? join(await buildPackage(folder, '--dir'), 'linux-unpacked/regbench-app');
    const empty = join(folder, 'empty');
    cpSync(dirname(electronBinary()), empty, { recursive: true, dereference: true });
    mkdirSync(join(empty, 'resources/app'));
    const files = {
      'package.json': '{ "name": "empty" }',
      'index.js': EMPTY_APP,
      'index.html': '<p>Empty</p>',
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(empty, 'resources/app', name), text);

    const env = { ...process.env, ...(await display(defer)) };
    const [subjects, baselines]: [number[], number[]] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      baselines.push(
        await timeStart(join(empty, 'electron'), 'p', { ...env, REGBENCH_HOME: join(folder, 'a') }),
      );
      subjects.push(
        await timeStart(packaged, '[role=row][data-path]', { ...env, REGBENCH_HOME: join(folder, 'b') }),
      );
    }
    const [subject, baseline] = [median(subjects), median(baselines)];
    const detail = `${subject.toFixed(0)} ms against ${baseline.toFixed(0)} ms`;
    report('start to registers / empty Electron window', subject / baseline, { atMost: 1.5 }, detail);
  } finally {
    await close();
  }
}

void main();
