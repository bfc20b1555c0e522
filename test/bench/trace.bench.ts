// The full size takes minutes and 3 GB of disk. REGBENCH_TRACE_OPERATIONS sets a smaller one.

import { once } from 'node:events';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Page } from 'playwright-core';
import { Engine } from '../../electron/engine';
import type { TraceFilter } from '../../src-shared/api/trace';
import { niCsv } from '../support/maps';
import { compare, report, timeMs } from './measure';

const OPERATIONS = Number(process.env.REGBENCH_TRACE_OPERATIONS ?? 10_000_000);
const STREAM_SECONDS = 8;
const folder = mkdtempSync(join(tmpdir(), 'regbench-'));
const bench = join(folder, 'b.bench.yaml');
const rssMb = () => process.memoryUsage.rss() / 1e6;

/** One write in ten, with the newest rows asked for all along, as the window does. */
async function record() {
  const engine = new Engine({ home: folder });
  const client = engine.client({ origin: 'api' });
  await client.call('session.open', { file: bench });
  let [peak, atTenth] = [0, 0];
  for (let i = 1; i <= OPERATIONS; i++) {
    const path = `R${i % 251}`;
    if (i % 10) await client.call('registers.read', { paths: [path] });
    else await client.call('registers.write', { values: [{ path, value: i % 241 }] });
    if (i % 2000) continue;
    await client.call('trace.page', { count: 30 });
    peak = Math.max(peak, rssMb());
    if (i <= OPERATIONS / 10) atTenth = peak;
  }
  const { files } = await client.call('trace.state', {});
  await engine.close();
  report(`MB of memory while recording ${OPERATIONS} operations`, peak, { atMost: 300 });
  report('that, over the figure at a tenth of them', peak / atTenth, { atMost: 1.2 });
  return files;
}

async function read(files: readonly string[]) {
  const engine = new Engine({ home: folder });
  const client = engine.client({ origin: 'person' });
  const file = files[0]!;
  const page = async (filter: TraceFilter, wait: boolean) => {
    await client.call('trace.open', { file });
    return client.call('trace.page', { file, filter, start: 0, wait });
  };
  report('ms to the first page', await timeMs(() => page({}, false)), { atMost: 1000 });
  const readLines = async () => {
    for (const each of files)
      await once(
        createInterface(createReadStream(each)).on('line', () => {}),
        'close',
      );
  };
  for (const filter of [{ path: 'R17', changes: true }, { outcomes: ['failed'] }] satisfies TraceFilter[]) {
    const { ratio, subjectMs } = await compare(() => page(filter, true), readLines, 3);
    report(
      `filtering by ${Object.keys(filter).join(' and ')}, over readline`,
      ratio,
      { atMost: 2 },
      `${Math.round(subjectMs)} ms`,
    );
  }
  report('MB of memory after reading', rssMb(), { atMost: 300 });
  await engine.close();
}

const call = (page: Page, method: string, params: object) =>
  page
    .evaluate<string>(
      `regbench.call(${JSON.stringify(JSON.stringify({ jsonrpc: '2.0', id: 0, method, params }))})`,
    )
    .then((reply) => JSON.parse(reply).result);

async function inWindow(file: string) {
  // Loaded last, since Playwright's own memory would count as the engine's.
  const { launchApp } = await import('../e2e/app');
  const { page, menu, answerFileDialog, close } = await launchApp({
    file: bench,
    size: { width: 1280, height: 720 },
  });
  try {
    const grid = page.getByRole('treegrid', { name: 'Trace' });
    await grid.waitFor();
    const items = Array.from({ length: 32 }, (_, i) => ({ path: `R${i}` }));
    await call(page, 'watch.replace', { items, rate: 400 });
    await page.evaluate(`window.longest = 0;
      new PerformanceObserver((list) => list.getEntries().forEach((task) => (longest = Math.max(longest, task.duration))))
        .observe({ type: 'longtask' })`);
    await call(page, 'watch.start', { durationMs: STREAM_SECONDS * 1000 });
    await page.waitForTimeout(STREAM_SECONDS * 1000);
    const longest = await page.evaluate<number>('longest');
    const { total } = await call(page, 'trace.page', { count: 0, wait: true });
    report('operations a second streaming into the window', total / STREAM_SECONDS, { atLeast: 10_000 });
    report("ms of the window's longest task, where 0 is none over 50", longest, { atMost: 50 });

    await answerFileDialog(file);
    await menu('open-trace');
    // Connecting and disconnecting are rows too.
    await page.getByText(`${(OPERATIONS + 2).toLocaleString('en')} rows`).waitFor({ timeout: 600_000 });
    await grid.evaluate((element) => element.scrollTo(0, element.scrollHeight));
    const last = grid.getByRole('row').filter({ hasText: 'disconnect' });
    const reached = Number(await last.getAttribute('aria-rowindex')) - 1;
    report('rows out of reach of the scroll bar', OPERATIONS + 2 - reached, { atMost: 0 });
  } finally {
    await close();
  }
}

async function main() {
  writeFileSync(
    join(folder, 'map.csv'),
    niCsv(Array.from({ length: 251 }, (_, address) => ({ name: `R${address}`, address }))),
  );
  writeFileSync(bench, 'maps: [map.csv]\ndevices: { Chip: { i2c: { address: 0x48 }, autoIncrement: true } }');
  try {
    const files = await record();
    await read(files);
    await inWindow(files[0]!);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

void main();
