// Starts the built console, in Electron or in Chromium, for a test or for a plain script. Run `npm run build` first.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { _electron, chromium, type Page } from 'playwright-core';

const ROOT = resolve(__dirname, '../..');
const PATIENCE_MS = 60_000;
/** Chromium refuses to start its sandbox as root. */
export const SANDBOX_ARGS = process.getuid?.() === 0 ? ['--no-sandbox'] : [];

export interface LaunchOptions {
  /** Without one, the console opens its last bench, which in a new home is the example. */
  file?: string;
  /** Of the page. */
  size?: { width: number; height: number };
  theme?: 'light' | 'dark';
  /** REGBENCH_HOME. By default a scratch folder, removed at the end. */
  home?: string;
  args?: string[];
  env?: Record<string, string>;
}

export const electronBinary = (): string => createRequire(__filename)('electron');

/** Undoes things in reverse order: when the test ends, or in a script when `close` is called. */
export async function cleanups() {
  const steps: (() => unknown)[] = [];
  const close = async () => {
    for (const step of steps.splice(0).reverse()) await step();
  };
  if (process.env.VITEST) {
    const { onTestFinished, TestRunner } = await import('vitest');
    if (TestRunner.getCurrentTest()) onTestFinished(close);
  }
  return { close, defer: (step: () => unknown) => void steps.push(step) };
}
type Defer = Awaited<ReturnType<typeof cleanups>>['defer'];

export async function firstLine(stream: Readable) {
  for await (const line of createInterface(stream)) return line;
  throw new Error('The process ended without printing a line.');
}

function stopLater(child: ReturnType<typeof spawn>, defer: Defer) {
  const exited = once(child, 'exit');
  const kill = () => child.kill();
  process.once('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await exited;
  };
  defer(stop);
  return stop;
}

/** What a process needs in its environment to have a screen. */
export async function display(defer: Defer): Promise<Record<string, string>> {
  if (process.platform !== 'linux' || process.env.DISPLAY) return {};
  const args = ['-displayfd', '1', '-screen', '0', '1920x1200x24', '-nolisten', 'tcp', '-noreset'];
  const xvfb = spawn('Xvfb', args, { stdio: ['ignore', 'pipe', 'ignore'] });
  stopLater(xvfb, defer);
  return { DISPLAY: `:${await firstLine(xvfb.stdout)}` };
}

function homeFor({ home }: LaunchOptions, defer: Defer) {
  if (home) return home;
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'regbench-home-')));
  defer(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Collects uncaught exceptions and console errors, among them violations of the content security policy. */
function watchErrors(page: Page) {
  const errors: string[] = [];
  page.setDefaultTimeout(PATIENCE_MS / 2);
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  return errors;
}

const fileArgs = ({ file, args = [] }: LaunchOptions) => [...args, ...(file ? [resolve(file)] : [])];

export async function launchApp(options: LaunchOptions = {}) {
  const { close, defer } = await cleanups();
  const home = homeFor(options, defer);
  const env = { ...process.env, ...(await display(defer)), REGBENCH_HOME: home, ...options.env };
  const app = await _electron.launch({
    args: [
      '-r',
      join(__dirname, 'old-electron.cjs'),
      ROOT,
      ...SANDBOX_ARGS,
      '--disable-gpu',
      ...fileArgs(options),
    ],
    env,
    colorScheme: options.theme ?? 'light',
    timeout: PATIENCE_MS,
  });
  const child = app.process();
  const exited = once(child, 'exit');
  defer(async () => {
    if (child.exitCode !== null || child.signalCode) return;
    // Agrees to lose staged edits, so that the app goes through its own shutdown.
    await app
      .evaluate(({ dialog }) => {
        dialog.showMessageBox = () => Promise.resolve({ response: 0, checkboxChecked: false });
      })
      .catch(() => undefined);
    await app.close();
    await exited;
  });
  const page = await app.firstWindow({ timeout: PATIENCE_MS });
  const errors = watchErrors(page);
  if (options.size) await page.setViewportSize(options.size);
  await page.waitForLoadState();

  /** Clicks an item of the native menu, by its id. */
  const menu = async (id: string) => {
    const click = () =>
      app.evaluate(({ Menu }, wanted) => {
        const item = Menu.getApplicationMenu()?.getMenuItemById(wanted);
        if (item?.enabled) item.click();
        return item?.enabled;
      }, id);
    const deadline = Date.now() + PATIENCE_MS / 2;
    while (!(await click())) {
      if (Date.now() > deadline) throw new Error(`The menu item "${id}" is missing or disabled.`);
      await page.waitForTimeout(50);
    }
  };
  /** Makes the native open and save dialogs answer with this path from now on. */
  const answerFileDialog = (path: string) =>
    app.evaluate(({ dialog }, filePath) => {
      dialog.showOpenDialog = () => Promise.resolve({ canceled: false, filePaths: [filePath] });
      dialog.showSaveDialog = () => Promise.resolve({ canceled: false, filePath });
    }, path);
  return { page, app, home, env, errors, exited, menu, answerFileDialog, close };
}

/** Runs `regbench serve`. `url` is for a browser, and for a program that attaches. */
export async function launchServer(options: LaunchOptions = {}) {
  const { close, defer } = await cleanups();
  const home = homeFor(options, defer);
  const server = spawn(process.execPath, [join(ROOT, 'dist/cli.js'), 'serve', ...fileArgs(options)], {
    env: { ...process.env, REGBENCH_HOME: home, ...options.env },
  });
  const stopServer = stopLater(server, defer);
  let stderr = '';
  server.stderr.on('data', (text) => (stderr += text));
  const url = await firstLine(server.stdout).catch(async () => {
    await close();
    throw new Error(`regbench serve did not start:\n${stderr}`);
  });
  return { url, home, server, stopServer, close, defer };
}

export async function launchBrowser(options: LaunchOptions = {}) {
  const { defer, ...served } = await launchServer(options);
  const browser = await chromium.launch({
    executablePath: process.env.REGBENCH_CHROMIUM ?? '/usr/bin/chromium',
    timeout: PATIENCE_MS,
  });
  defer(() => browser.close());
  const context = await browser.newContext({
    viewport: options.size ?? { width: 1440, height: 900 },
    colorScheme: options.theme ?? 'light',
  });
  const page = await context.newPage();
  const errors = watchErrors(page);
  await page.goto(served.url);
  return { ...served, page, browser, errors };
}
