// The desktop app and the browser as hosts: what surrounds the console, not what is in it.

import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import type { ElectronApplication, Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { attach } from '../../electron/library';
import { scratch } from '../support/scratch';
import { electronBinary, launchApp, launchBrowser, SANDBOX_ARGS } from './app';
import { callEngine, windowOf } from './window-support';

const MAP = readFileSync('resources/examples/sensor.csv', 'utf8');
const STAGED = { values: [{ path: 'MODE', value: 'Sleep' }] };

const shown = (page: Page) => windowOf(page).row('CHIP_ID').waitFor();

/** Answers message boxes with this button from now on. Gives the function that lists what they said. */
async function answerBoxes(app: ElectronApplication, response: number) {
  const said = await app.evaluateHandle(({ dialog }, answer) => {
    const details: string[] = [];
    dialog.showMessageBox = ((_: unknown, { detail }: { detail: string }) => {
      details.push(detail);
      return Promise.resolve({ response: answer });
    }) as never;
    return details;
  }, response);
  return () => said.jsonValue();
}

test('The window is shut in: no Node, no inline code, no network, no navigation and no permission', async () => {
  let requests = 0;
  const bait = createServer((_, response) => response.end(String(++requests))).listen(0, '127.0.0.1');
  onTestFinished(() => void bait.close());
  const { app, page, errors } = await launchApp();
  const url = `http://127.0.0.1:${(bait.address() as AddressInfo).port}/`;
  await shown(page);
  expect(errors).toEqual([]);

  expect(await page.evaluate('[typeof require, typeof process]')).toEqual(['undefined', 'undefined']);
  const inline = `document.head.append(Object.assign(document.createElement('script'), { text: 'ran = 1' })), typeof ran`;
  expect(await page.evaluate(inline)).toBe('undefined');
  expect(await page.evaluate(`fetch('${url}').then(() => 'sent', () => 'blocked')`)).toBe('blocked');
  expect(await page.evaluate(`open('${url}')`)).toBeNull();
  expect(await page.evaluate('Notification.requestPermission()')).toBe('denied');
  await expect(page.evaluate('regbench.call(7)')).rejects.toThrow('expected string');
  await expect(page.evaluate('regbench.chooseFile({ mode: "run" })')).rejects.toThrow('mode');

  await page.evaluate('navigator.clipboard.writeText("0x5a")');
  expect(await app.evaluate(({ clipboard }) => clipboard.readText())).toBe('0x5a');

  const stranger = await app.evaluate(async ({ BrowserWindow, app: running }) => {
    const other = new BrowserWindow({
      show: false,
      webPreferences: { preload: `${running.getAppPath()}/dist/preload.js` },
    });
    await other.loadURL('data:text/html,');
    const answer = await other.webContents.executeJavaScript('regbench.call("{}").catch(String)');
    other.destroy();
    return answer;
  });
  expect(stranger).toContain('Only the console may call this');

  const prevented = await app.evaluate(({ BrowserWindow }, target) => {
    const { webContents } = BrowserWindow.getAllWindows()[0]!;
    void webContents.executeJavaScript(`location.href = '${target}'`);
    return new Promise((done) => webContents.once('will-navigate', (event) => done(event.defaultPrevented)));
  }, url);
  expect([prevented, requests]).toEqual([true, 0]);
});

test('A program attaches through the menu, and the window shows what it writes', async () => {
  const { app, page, menu } = await launchApp();
  await shown(page);
  const said = await answerBoxes(app, 1);
  await menu('api');
  await expect.poll(said).toHaveLength(1);
  const url = (await said())[0]!.split('\n')[0];
  const bench = await attach(url);
  await bench.write('MODE', 'Low power');
  await expect.poll(() => windowOf(page).value('MODE')).toBe('Low power');

  await menu('toggle-read-only');
  await expect.poll(async () => (await bench.call('session.state', {})).modes.readOnly).toBe(true);
  await expect(bench.write('MODE', 'Sleep')).rejects.toThrow(/read-only/i);
  await menu('api');
  await expect(bench.read('MODE')).rejects.toMatchObject({ kind: 'bus' });
  await expect(attach(url)).rejects.toThrow('Nothing answers');
});

test('Staged edits outlast a reload and a crash of the page, and quitting asks first', async () => {
  const { app, page, exited, home } = await launchApp();
  await shown(page);
  await callEngine(page, 'staged.set', STAGED);
  await page.reload();
  await shown(page);
  expect(await callEngine(page, 'session.state', {})).toMatchObject({
    stagedCount: 1,
    connection: 'simulated',
  });

  const recovered = await app.evaluate(async ({ BrowserWindow }) => {
    const { webContents } = BrowserWindow.getAllWindows()[0]!;
    process.kill(webContents.getOSProcessId(), 'SIGKILL');
    await new Promise<void>((done) => webContents.once('did-finish-load', () => done()));
    return webContents.executeJavaScript(
      `regbench.call('{"jsonrpc":"2.0","id":0,"method":"session.state"}')`,
    );
  });
  expect(JSON.parse(recovered).result).toMatchObject({ stagedCount: 1, connection: 'simulated' });

  const close = () => app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.close());
  const said = await answerBoxes(app, 1);
  await close();
  await expect.poll(said).toEqual(['• Staged edits of 1 register']);
  await answerBoxes(app, 0);
  await app.close();
  expect(await exited).toEqual([0, null]);
  expect(JSON.parse(readFileSync(`${home}/settings.json`, 'utf8')).window).toMatchObject({ width: 1440 });
});

test('A second start hands its file to the first, and the next reopens it in the same place, with no network request', async () => {
  const at = scratch({ 'second.csv': MAP, 'third.csv': MAP, 'dropped.csv': MAP });
  const first = await launchApp({ home: at('home') });
  await shown(first.page);
  await first.answerFileDialog(at('second.csv'));
  await first.menu('open');
  await expect.poll(() => first.page.title()).toContain('second');
  const args = [process.cwd(), ...SANDBOX_ARGS, '--read-only', 'third.csv'];
  await promisify(execFile)(electronBinary(), args, { cwd: at(), env: first.env });
  await expect.poll(() => first.page.title()).toContain('third');
  expect((await callEngine(first.page, 'session.state', {})).modes.readOnly).toBe(true);
  await first.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.setSize(1100, 700));
  await first.close();

  const { app, page, close } = await launchApp({
    home: at('home'),
    args: [`--log-net-log=${at('net.json')}`],
  });
  await expect.poll(() => page.title()).toContain('third');
  expect(await app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.getSize())).toEqual([
    1100, 700,
  ]);
  expect((await callEngine(page, 'host.info', {})).recentFiles).toEqual([
    at('third.csv'),
    at('second.csv'),
    at('home/examples/sensor.bench.yaml'),
  ]);

  const input = await page.context().newCDPSession(page);
  const data = { items: [], files: [at('dropped.csv')], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
    await input.send('Input.dispatchDragEvent', { type, x: 500, y: 300, data });
  await expect.poll(() => page.title()).toContain('dropped');

  // Chromium's own record of everything that it tried to fetch or look up.
  await close();
  const { events } = JSON.parse(readFileSync(at('net.json'), 'utf8'));
  expect(JSON.stringify(events).match(/"(url|host)":"[^"]*"/g)).toBeNull();
});

test("A browser picks and drops files in the bench's folder, and says when the server has gone", async () => {
  const at = scratch({ 'first.csv': MAP, 'more/second.csv': MAP });
  const { page, errors, stopServer } = await launchBrowser({ file: at('first.csv') });
  await shown(page);
  await page.keyboard.press('Control+O');
  const picker = page.getByRole('dialog');
  await picker.getByRole('button', { name: 'more' }).waitFor();
  expect(await picker.getByRole('button', { name: 'Parent folder' }).isDisabled()).toBe(true);
  await picker.getByRole('button', { name: 'more' }).click();
  await picker.getByRole('button', { name: 'second.csv' }).dblclick();
  await expect.poll(() => page.title()).toContain('second');

  writeFileSync(at('dropped.csv'), 'mine');
  await page.evaluate(`{
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([${JSON.stringify(MAP)}], 'dropped.csv'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  }`);
  await expect.poll(() => page.title()).toContain('dropped-2');
  expect(readdirSync(at()).toSorted()).toEqual(['dropped-2.csv', 'dropped.csv', 'first.csv', 'more']);
  expect(readFileSync(at('dropped.csv'), 'utf8')).toBe('mine');
  expect(errors).toEqual([]);

  await stopServer();
  await page.getByRole('alert').getByText('nothing on this page is current').waitFor();
});

test('A browser whose tunnel breaks sends nothing later, and catches up when it is mended', async () => {
  const { page, url } = await launchBrowser();
  let broken = false;
  let cut = (): unknown => undefined;
  await page.routeWebSocket(/console/, (socket) => {
    if (broken) return void socket.close();
    socket.connectToServer();
    cut = () => socket.close();
  });
  await page.reload();
  await shown(page);
  const { button, value } = windowOf(page);
  const notice = page.getByText('nothing on this page is current');
  await button('Set LOW_NOISE to On').waitFor();
  broken = true;
  await cut();
  await notice.waitFor();
  await button('Set LOW_NOISE to On').click();
  await page.getByText('nothing was sent').first().waitFor();
  const bench = await attach(url);
  onTestFinished(() => bench.close());
  await bench.write('MODE', 'Single');
  broken = false;
  await notice.waitFor({ state: 'hidden' });
  await expect.poll(() => value('MODE')).toBe('Single');
  expect(await bench.read('LOW_NOISE')).toBe(0n);
});
