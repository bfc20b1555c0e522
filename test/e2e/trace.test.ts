import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { fixture } from '../engine/trace-lamp';
import { scratch } from '../support/scratch';
import { launchApp } from './app';
import { screenshots } from './window-support';

const size = { width: 1280, height: 720 };
const example = (name: string) => readFileSync(`resources/examples/${name}`, 'utf8');

/** The example, with its fault coming sooner. */
const sensorFiles = (more = '') =>
  scratch({
    'sensor.csv': example('sensor.csv'),
    'sensor.bench.yaml':
      example('sensor.bench.yaml').replace('every: 12s, for: 600ms', 'every: 2s, for: 400ms') + more,
  });

function partsOf(page: Page) {
  const grid = page.getByRole('treegrid', { name: 'Trace' });
  const button = (name: string | RegExp) =>
    page.getByRole('tabpanel').getByRole('button', { name, exact: true });
  return {
    grid,
    button,
    row: (text: string | RegExp) => grid.getByRole('row').filter({ hasText: text }),
    pick: async (menu: string | RegExp, item: string) => {
      await button(menu).click();
      await page.getByRole('menu').getByText(item).first().click();
    },
    /** As any other client of the session would. */
    write: (path: string, value: string) => {
      const request = {
        jsonrpc: '2.0',
        id: 0,
        method: 'registers.write',
        params: { values: [{ path, value }] },
      };
      return page.evaluate<string>(`regbench.call(${JSON.stringify(JSON.stringify(request))})`);
    },
  };
}

describe('the Trace and Watch panels', () => {
  it('catch an intermittent fault with a trigger, find the write before it, and export the evidence', async () => {
    const at = sensorFiles();
    const { page, errors, answerFileDialog } = await launchApp({ file: at('sensor.bench.yaml'), size });
    const { button, row, pick, write } = partsOf(page);
    await row('connect').waitFor();
    await write('HEATER_EN', 'On');
    await row('HEATER_EN: Off → On').waitFor();

    await page.getByRole('tab', { name: 'Watch' }).click();
    await page.getByLabel('Watch a field').fill('SUPPLY_FAULT');
    await page.keyboard.press('Enter');
    await button('Triggers of SUPPLY_FAULT').click();
    await page.getByLabel('Value', { exact: true }).selectOption('Undervoltage');
    await page.getByLabel('Stop polling').check();
    await screenshots(page, 'trigger');
    await page.getByRole('dialog').getByRole('button', { name: 'Save' }).click();
    await page.getByLabel('Rate', { exact: true }).selectOption('50 Hz');
    await button('Start').click();
    await page.getByText('Stopped, since SUPPLY_FAULT equals Undervoltage').waitFor();
    await screenshots(page, 'triggered');

    await pick('Triggered', 'SUPPLY_FAULT equals Undervoltage');
    await expect.poll(() => row('marker').getAttribute('aria-selected')).toBe('true');
    const known = page.getByRole('complementary', { name: 'Registers at this row' });
    await expect.poll(() => known.innerText()).toMatch(/HEATER_EN: On[^]*SUPPLY_FAULT: Undervoltage/);
    await screenshots(page, 'trace-moment');
    await pick('Filter', 'Writes');
    await page.getByText('2 rows').waitFor();
    await row('HEATER_EN: Off → On').getByRole('button', { name: 'HEATER' }).click();
    await page.getByRole('row', { selected: true }).filter({ hasText: '0x04' }).waitFor();

    await answerFileDialog(at('evidence.csv'));
    await pick('Export', 'CSV');
    await page.getByText('Saved evidence.csv').waitFor();
    expect(parse(readFileSync(at('evidence.csv')), { columns: true, bom: true })).toMatchObject([
      { op: 'write', fields: 'HEATER_EN: Off → On', bus: 'i2c 0x48 [04 83]' },
      { op: 'marker', origin: 'watch', text: expect.stringContaining('Undervoltage') },
    ]);
    expect(errors).toEqual([]);
  });

  it('open an old trace of another bench, and scroll a long one to its last row', async () => {
    const [header, , read] = readFileSync(fixture('lamp.jsonl'), 'utf8').split('\n');
    const last = read!.replace('"read"', '"marker"').replace(/}$/, ',"text":"The end"}');
    const at = scratch({ 'long.jsonl': `${header}\n${`${read}\n`.repeat(200_000)}${last}\n` });
    const { page, errors, menu, answerFileDialog } = await launchApp({
      file: sensorFiles()('sensor.bench.yaml'),
      size,
    });
    const { grid, row, button } = partsOf(page);
    await row('connect').waitFor();
    await answerFileDialog(fixture('lamp.jsonl'));
    await menu('open-trace');
    await row('MODE: Standby → Run').waitFor();
    await page.getByText('1 line is torn').waitFor();
    await grid.press('End');
    await expect.poll(() => row('unknown').getAttribute('aria-selected')).toBe('true');
    await grid.press('Escape');
    await row('SLOPE: 7').getByRole('button', { name: 'Show the steps' }).click();
    expect(await row('DATA: 7').innerText()).toContain('06 07');

    await answerFileDialog(at('long.jsonl'));
    await menu('open-trace');
    await page.getByText('200,001 rows').waitFor();
    await grid.evaluate((element) => element.scrollTo(0, element.scrollHeight));
    expect(await row('The end').getAttribute('aria-rowindex')).toBe('200002');
    await button('Back to live').click();
    await row('Simulator').waitFor();
    expect(errors).toEqual([]);
  });

  it.skipIf(!existsSync('/dev/full'))('ask what to do when the trace cannot be saved', async () => {
    const at = sensorFiles('\ntrace: { folder: /dev/full/traces }\n');
    const { page, answerFileDialog } = await launchApp({ file: at('sensor.bench.yaml'), size });
    const { row, write } = partsOf(page);
    await row('connect').waitFor();
    await page.getByRole('tab', { name: 'Watch' }).click();
    expect(await write('HEATER', '1')).toContain('was not written');
    await answerFileDialog(at('spare'));
    await page.getByRole('button', { name: 'Another folder…' }).click();
    await page.getByRole('tab', { name: 'Trace' }).click();
    await row(/HEATER.*failed/).waitFor();
    expect(await write('HEATER', '1')).toContain('"status":"ok"');
  });
});
