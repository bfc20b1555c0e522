import { appendFileSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { firmataNeeds, startFirmata, type FirmataOptions } from '../rigs/firmata';
import { TUNING } from '../rigs/window-chip';
import { niCsv } from '../support/maps';
import { describeWith } from '../support/needs';
import { scratch } from '../support/scratch';
import { launchApp, launchBrowser } from './app';
import { accessibilityFaults, screenshots, windowOf } from './window-support';

const size = { width: 1280, height: 720 };

function controls(page: Page) {
  const dialog = page.getByRole('dialog').first();
  return {
    ...windowOf(page),
    dialog,
    field: (label: string) => dialog.getByLabel(label, { exact: true }),
    state: (text: string) => page.locator('.connection').getByText(text, { exact: true }).waitFor(),
    traced: (text: RegExp) =>
      page
        .getByRole('treegrid', { name: 'Trace' })
        .getByRole('row')
        .filter({ hasText: text })
        .last()
        .waitFor(),
  };
}

/** Opens a bare map, and goes as far as choosing the bridge in the dialog. */
async function chooseFirmata(
  launch: typeof launchApp | typeof launchBrowser,
  map: string,
  chips: FirmataOptions['chips'],
) {
  const at = scratch({ 'chip.csv': readFileSync(map) });
  const uno = await startFirmata({ chips });
  onTestFinished(() => uno.stop());
  const { page, errors } = await launch({ file: at('chip.csv'), size });
  const ui = controls(page);
  await ui.button('Set up').click();
  await ui.field('Type').selectOption({ label: 'Arduino with Firmata' });
  await ui.field('Port').fill(uno.port);
  // The emulated board is slow on a busy computer.
  await ui.dialog.getByText('More settings').first().click();
  await ui.field('Timeout').fill('20s');
  await ui.field('Start-up time').fill('25s');
  return { ...ui, at, uno, page, errors };
}

describeWith(firmataNeeds(), 'from a bare map to a chip behind the StandardFirmata firmware', () => {
  it.each([
    ['Electron', launchApp],
    ['Chromium', launchBrowser],
  ])(
    'changes a field in %s with no YAML typed, and outlives an absent chip and a pulled cable',
    async (_, launch) => {
      const chips = { 0x48: { bytes: { 0x02: 0x9a } } };
      const { at, uno, page, errors, button, field, state, traced, dialog, row, value } = await chooseFirmata(
        launch,
        'resources/examples/sensor.csv',
        chips,
      );
      await button('Scan').click();
      await button('0x48').click();
      await button('Test connection').click();
      await dialog.getByText(/Found StandardFirmata[^]*Sensor at 0x48 answers/).waitFor();
      await screenshots(page, 'setup-firmata');
      expect(await field('I2C address').inputValue()).toBe('0x48');
      await button('Save').click();
      await state('DISCONNECTED');
      expect(readFileSync(at('chip.bench.yaml'), 'utf8')).toContain('i2c: { address: 0x48 }');

      const pick = async (label: string) => {
        await button(/^Edit MODE:/).click();
        await page.getByRole('menuitemcheckbox', { name: label }).click();
      };
      await button('Connect').click();
      await state('LIVE');
      expect(
        (await uno.log()).flatMap(({ direction, bytes }) => (direction === 'write' ? bytes : [])),
      ).toEqual([]);
      await pick('Single');
      await traced(/write.*CTRL.*Single.*02 99/);
      expect(await uno.stored(0x48)).toEqual([{ at: 0x02, value: 0x99 }]);

      await uno.setPresent(0x48, false);
      await pick('Sleep');
      await page
        .getByRole('alert')
        .getByText(/no ACK from 0x48 on bridge "firmata"/)
        .first()
        .waitFor();
      await screenshots(page, 'absent-chip');
      await uno.setPresent(0x48, true);
      await uno.unplug();
      await page
        .getByRole('alert')
        .getByText(/Bridge "firmata" was lost/)
        .waitFor();
      await screenshots(page, 'unplugged');
      await state('DISCONNECTED');

      await uno.replug();
      await button('Connect again').click();
      await state('LIVE');
      await row('MODE').locator('.cell-name').click();
      await pick('Low power');
      await expect.poll(() => value('MODE')).toBe('Low power');
      expect((await uno.stored(0x48)).map((byte) => byte.value)).toEqual([0x99, 0x9b]);
      expect(errors).toEqual([]);
    },
  );

  it('sets up an indirect group in the dialog, and edits a register in it', async () => {
    const chips = { 0x48: { module: resolve('test/rigs/window-chip.ts') } };
    const { uno, page, errors, button, field, state, traced, dialog, find, press } = await chooseFirmata(
      launchApp,
      'test/fixtures/bench-v1/codec.csv',
      chips,
    );
    await button('Save').click();
    await dialog.getByText('This is needed.', { exact: true }).waitFor();
    await field('I2C address').fill('0x48');
    await dialog.getByText('More settings').last().click();
    await dialog.getByRole('group', { name: 'A write' }).waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);

    await button(/^Groups/).click();
    await field('Reached through').selectOption({ label: 'A new sequence' });
    await field('Mechanism').selectOption({ label: 'Command with busy polling' });
    await button('Add a lower data register').click();
    const preset = {
      'Index register': 'INDEX',
      'Data register, high': 'DATA_H',
      'Data register, low': 'DATA_L',
      'Command register': 'CMD',
      'Busy field': 'BUSY',
      'Read command': '1',
      'Write command': '2',
      Timeout: '20s',
    };
    for (const [label, text] of Object.entries(preset)) await field(label).fill(text);
    await dialog.getByText('The steps that it stands for').click();
    await dialog.getByText('timeout 20000ms').first().waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);

    // This chip takes a write only after its key, which no preset sends.
    await field('Mechanism').selectOption({ label: 'My own steps' });
    const steps = await field('Write steps').inputValue();
    await field('Write steps').fill(`# Unlock\nwrite KYE 0xa5\n${steps}`);
    await dialog.getByText(/Line 2: .*"KYE"/).waitFor();
    expect(await accessibilityFaults(page)).toEqual([]);
    await field('Write steps').fill(`write KEY 0xa5\n${steps}`);
    await dialog.getByRole('group', { name: 'A write' }).getByText('I2C 0x48 → 04 a5').waitFor();
    await screenshots(page, 'setup-sequence');
    await button('Save and connect').click();
    await state('LIVE');
    expect(await uno.log()).toEqual([]);

    await find('pump');
    await button(/^Edit PUMP:/).click();
    await page.getByRole('textbox', { name: 'Value of PUMP' }).fill('9');
    await press('Enter');
    await traced(/write.*PLL.*0x9234/);
    await screenshots(page, 'indirect-write');
    expect(await uno.peek(0x48, TUNING, 2)).toEqual([0x92, 0x34]);
    expect(errors).toEqual([]);
  });
});

it("asks a map's question, marks a field, reloads, uses the Bus panel, and loses no change unasked", async () => {
  const fields = [
    { name: 'FLAG', lsb: 0, width: 1 },
    { name: 'LEVEL', lsb: 1, width: 7 },
  ];
  const bench = 'maps: chip.csv\ndevices:\n  Chip: { i2c: { address: 0x1a } }\npins:\n  Vdd: { pin: 7 }\n';
  const csv = niCsv([{ name: 'CTRL', address: 0x12, fields }]).replaceAll('Main,0x0', 'Main,0x10');
  const at = scratch({ 'chip.csv': csv, 'chip.bench.yaml': bench });
  const saved = () => readFileSync(at('chip.bench.yaml'), 'utf8');
  const { page, errors } = await launchApp({ file: at('chip.bench.yaml'), size, theme: 'dark' });
  const { button, field, dialog, row, press, state, traffic } = controls(page);

  await page.locator('.notices').getByText('Main.CTRL is at 0x22').waitFor();
  await button('Ignore').click();
  await row('CTRL').getByText('0x12').waitFor();
  expect(saved()).toContain('groupAddress: ignore');

  await row('FLAG').locator('.cell-name').click();
  await button('Mark as…').click();
  await field('Access').selectOption('W1C');
  expect(await accessibilityFaults(page)).toEqual([]);
  await button('Save').click();
  await button('Clear FLAG').waitFor();
  expect(saved()).toContain('Chip.Main.CTRL.FLAG: { access: W1C }');

  appendFileSync(at('chip.bench.yaml'), 'name: Second\n');
  await button('Reload').click();
  await button('Second').waitFor();
  await state('SIMULATED');

  await page.getByRole('tab', { name: 'Bus' }).click();
  await button('Scan').click();
  await page.getByText('0x1A (Chip) answers.').waitFor();
  await page.getByLabel('Bytes to send').fill('12 a4');
  await button('Send').dblclick({ delay: 60 });
  await page.getByLabel('Register address').fill('0x12');
  await press('Enter');
  await page.getByText('Chip@0x12 = 0xA4').waitFor();
  expect(await traffic()).toEqual(['12 a4', '12?']);
  const pin = page.getByRole('group', { name: 'Pin Vdd' });
  await pin.getByRole('button', { name: 'Low' }).click();
  await pin.getByRole('button', { name: 'Read' }).click();
  await expect.poll(() => pin.getByRole('status').innerText()).toBe('low');
  expect(await accessibilityFaults(page)).toEqual([]);

  const before = saved();
  await button('Set up').click();
  await field('Bus').selectOption('spi');
  await field('SPI frame').selectOption('adi-16');
  await dialog.getByText('More settings').last().click();
  await dialog.getByRole('group', { name: 'A read' }).getByText('SPI → 80 12 00').waitFor();
  for (const name of ['Pins', 'Maps', 'File']) {
    await dialog.getByRole('button', { name, exact: true }).click();
    expect(await accessibilityFaults(page)).toEqual([]);
  }
  await press('Escape');
  await button('Discard').click();
  await dialog.waitFor({ state: 'detached' });
  expect(saved()).toBe(before);
  expect(errors).toEqual([]);
});
