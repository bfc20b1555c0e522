// A map of 100,000 registers in the desktop window: opening, cancelling, search and scrolling.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { launchApp } from '../e2e/app';
import { median, report, timeMs } from './measure';

const GROUPS = 500;
const REGISTERS = 200;
const FIELDS = 8;
const SEARCHES = ['r', 'reg_19', 'block_499', 'divider', '0x4001f3', 'block_7 gain', 'nothing_has_this', 'e'];

type TraceEvent = {
  name: string;
  pid: number;
  tid: number;
  dur?: number;
  tdur?: number;
  args?: { name?: string };
};

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => make(index)).join('');

/** Every register is written out, with its own description. Arrays would make the file trivial to read. */
function largeMap() {
  const fields = `<fields><field><name>GAIN%s</name><dim>${FIELDS}</dim><dimIncrement>4</dimIncrement><description>Gain of a channel</description><bitOffset>0</bitOffset><bitWidth>4</bitWidth></field></fields>`;
  const register = (group: number, index: number) =>
    `<register><name>REG_${index}</name><description>Controls ${index % 7 ? 'lane' : 'divider'} ${group * REGISTERS + index}</description><addressOffset>${index * 4}</addressOffset>${fields}</register>\n`;
  const group = (index: number) =>
    `<peripheral><name>BLOCK_${index}</name><baseAddress>${0x4000_0000 + index * 0x1000}</baseAddress><registers>${times(REGISTERS, (i) => register(index, i))}</registers></peripheral>`;
  return `<device><name>Large</name><size>32</size><resetValue>0</resetValue><peripherals>${times(GROUPS, group)}</peripherals></device>`;
}

/** Runs in the page: types the text, and waits for its rows. */
const timeSearch = (text: string) => `new Promise((resolve) => {
  const input = document.getElementById('register-search');
  const count = document.querySelector('.register-count');
  const start = performance.now();
  const observer = new MutationObserver(() => {
    if (count.dataset.search !== ${JSON.stringify(text)} || document.querySelector('.row:empty')) return;
    observer.disconnect();
    resolve(performance.now() - start);
  });
  observer.observe(document.querySelector('.registers'), { subtree: true, childList: true, attributes: true });
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(input, ${JSON.stringify(text)});
  input.dispatchEvent(new Event('input', { bubbles: true }));
})`;

/** From Chromium's own record of the tasks on the window's thread. Processor time tells a slow task from a busy machine. */
async function reportLongestTask(page: Page, name: string, atMost: number, work: () => Promise<unknown>) {
  const devtools = await page.context().newCDPSession(page);
  const events: TraceEvent[] = [];
  devtools.on('Tracing.dataCollected', ({ value }) => events.push(...(value as unknown as TraceEvent[])));
  await devtools.send('Tracing.start', {
    traceConfig: { includedCategories: ['disabled-by-default-devtools.timeline'] },
  });
  await work();
  const complete = new Promise((resolve) => devtools.once('Tracing.tracingComplete', resolve));
  await devtools.send('Tracing.end');
  await complete;
  const threads = events.filter(({ args }) => args?.name === 'CrRendererMain');
  const tasks = events.filter(
    (event) =>
      event.name === 'RunTask' && threads.some(({ pid, tid }) => pid === event.pid && tid === event.tid),
  );
  if (!tasks.length) throw new Error('Chromium recorded no task.');
  const longest = (key: 'dur' | 'tdur') =>
    tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000;
  report(
    `longest task ${name}, in ms`,
    longest('dur'),
    { atMost },
    `processor time ${longest('tdur').toFixed(0)} ms`,
  );
}

async function scroll(page: Page) {
  await page.mouse.move(600, 300);
  for (let notch = 0; notch < 60; notch++) await page.mouse.wheel(0, 240);
  for (let step = 1; step <= 30; step++) {
    await page.evaluate(
      `{ const table = document.getElementById('register-table'); table.scrollTop = table.scrollHeight * ${step / 30}; }`,
    );
    await page.waitForTimeout(30);
  }
  await page
    .locator(`[data-path^="Large.BLOCK_${GROUPS - 1}.REG_${REGISTERS - 1}"]`)
    .last()
    .waitFor();
}

async function measure(file: string) {
  const { page, app, menu, answerFileDialog, errors, close } = await launchApp({
    size: { width: 1280, height: 720 },
  });
  try {
    await page.locator('.register-row').first().waitFor();
    await answerFileDialog(file);
    const cancel = page.getByRole('button', { name: /^Cancel: Opening/ });
    await menu('open');
    await page.locator('.job progress[value]').waitFor();
    await cancel.click();
    report('Cancel ends the opening, in ms', await timeMs(() => cancel.waitFor({ state: 'detached' })), {
      atMost: 1000,
    });
    await page.getByText('29 registers').waitFor();

    await reportLongestTask(page, 'while opening', 100, async () => {
      await menu('open');
      await page.locator('[data-path="Large.BLOCK_0.REG_0"]').waitFor({ timeout: 300_000 });
    });
    const metrics = await app.evaluate((electron) => electron.app.getAppMetrics());
    const kib = metrics.reduce((sum, { memory }) => sum + memory.workingSetSize, 0);
    report('memory of all processes, in MiB', kib / 1024, { atMost: 1024 });

    const answers = new Map(SEARCHES.map((text) => [text, [] as number[]]));
    for (let round = 0; round < 5; round++)
      for (const [text, figures] of answers) figures.push(await page.evaluate<number>(timeSearch(text)));
    const medians = [...answers.values()].map(median);
    report(
      'slowest search, from the key to the rows, in ms',
      Math.max(...medians),
      { atMost: 50 },
      medians.map(Math.round).join(' '),
    );
    await page.evaluate(timeSearch(''));

    await reportLongestTask(page, 'while scrolling', 50, () => scroll(page));
    await reportLongestTask(page, 'with all 900,000 rows expanded', 50, async () => {
      await page.getByRole('button', { name: 'Expand all' }).click();
      await scroll(page);
      await page.locator(`[data-path="Large.BLOCK_${GROUPS - 1}.REG_${REGISTERS - 1}.GAIN0"]`).waitFor();
    });
    if (errors.length) throw new Error(errors.join('\n'));
  } finally {
    await close();
  }
}

const folder = mkdtempSync(join(tmpdir(), 'regbench-bench-'));
writeFileSync(join(folder, 'large.svd'), largeMap());
void measure(join(folder, 'large.svd')).finally(() => rmSync(folder, { recursive: true }));
