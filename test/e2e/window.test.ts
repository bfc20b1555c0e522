import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch';
import { launchApp, type LaunchOptions } from './app';
import { accessibilityFaults, callEngine, windowOf } from './window-support';

async function open(options: LaunchOptions = {}) {
  const app = await launchApp({ size: { width: 1280, height: 720 }, ...options });
  await app.page.locator('.register-row').first().waitFor();
  return { ...app, ...windowOf(app.page) };
}

/** The example, with more lines for its device or its overrides. */
function variant({ device = '', overrides = '' }) {
  const bench = readFileSync('resources/examples/sensor.bench.yaml', 'utf8')
    .replace('    autoIncrement: true\n', `$&    ${device}\n`)
    .replace('overrides:\n', `$&  ${overrides}\n`);
  const files = { 'a.bench.yaml': bench, 'sensor.csv': readFileSync('resources/examples/sensor.csv') };
  return scratch(files)('a.bench.yaml');
}

test('Each kind of editor writes its field once, and a bad value is refused in place', async () => {
  const { page, row, raw, value, state, button, press, find, traffic, errors } = await open();
  const expected: string[] = [];
  const expectSent = (...more: string[]) => {
    expected.push(...more);
    return expect.poll(traffic).toEqual(expected);
  };

  // A bit that has not been read offers both values.
  expect(await row('LOW_NOISE').getByRole('button', { name: /^Set / }).allInnerTexts()).toEqual([
    'Off',
    'On',
  ]);
  await button('Set LOW_NOISE to On').click();
  await expectSent('02?', '02 9a');
  await page.getByRole('switch', { name: 'LOW_NOISE', checked: true }).dblclick({ delay: 60 });
  await expectSent('02?', '02 1a');
  await expect.poll(() => state('LOW_NOISE')).toBe('predicted');

  await button(/^Edit MODE:/).click();
  await page.getByRole('menuitemcheckbox', { name: 'Single' }).click();
  await expectSent('02?', '02 19');
  await button('Bit 6 of FILTER is 0').click();
  await expectSent('02?', '02 59');
  await expect.poll(() => value('FILTER')).toBe('8 samples');

  await press('Space');

  await button(/^Edit raw OVERSAMPLING:/).click();
  await page.keyboard.type('0b11_0000');
  await press('Enter');
  await expectSent('03 30');

  await find('heater_current');
  await button(/^Edit HEATER_CURRENT:/).click();
  await page.getByText('0 to 30 mA, in steps of 2.5').first().waitFor();
  const input = page.getByRole('textbox', { name: 'Value of HEATER_CURRENT' });
  await input.fill('11');
  await press('Enter');
  await row('HEATER_CURRENT').getByRole('alert').getByText('nearest legal values are 10 and 12.5').waitFor();
  await input.fill('31');
  await press('Enter');
  await row('HEATER_CURRENT').getByRole('alert').getByText('nearest legal value is 30').waitFor();
  await input.fill('12.5');
  await press('Enter', 'F4');
  await expect.poll(() => value('HEATER_CURRENT')).toBe('12.5 mA');
  await expectSent('04?', '04 05', '04?');
  await expect.poll(() => state('HEATER_CURRENT')).toMatch(/read/);
  await button('Bin').click();
  expect(await raw('HEATER_CURRENT')).toBe('0b0101');

  await find('int_flags');
  await button('Clear OVER_TEMP').click();
  await expect.poll(async () => (await traffic()).at(-1)).toBe('21 02');
  expect(errors).toEqual([]);
});

test('Browsing sends nothing, Read all says what it skipped, and debug mode shows private fields', async () => {
  const { page, row, value, state, button, press, find, traffic, menu, errors } = await open();
  await row('MODE').locator('.cell-name').click();
  await button(/^Edit MODE:/).hover();
  await page.mouse.wheel(0, 40);
  await press('ArrowUp', 'ArrowDown', 'Space', 'Enter', 'ArrowDown', 'ArrowDown', 'Escape');
  await press('ArrowUp', 'Enter', 'ArrowDown', 'Tab', 'Enter', 'Enter', 'Escape');
  await button(/^Edit raw CTRL:/).click();
  await page.keyboard.type('0xff');
  await row('RATE').locator('.cell-name').click();
  await button(/^Edit raw CTRL:/).click();
  await page.keyboard.type('0xff');
  await press('Tab');
  await button(/^Bit 7/).click();
  await page.getByRole('menuitem', { name: 'Write 0' }).waitFor();
  await press('Escape');
  await button('Collapse all').click();
  await button('Expand all').click();
  await page.getByRole('treeitem', { name: /Calibration/ }).click();
  await row('GAIN').locator('.cell-name').click();
  await page.getByText('Through sequence "calibration"').waitFor();
  await find('fifo_data');
  expect(await state('FIFO_DATA')).toBe('by name only');
  expect(await value('SAMPLE')).toBe('—');
  expect(await traffic()).toEqual([]);

  await press('F5');
  await button('28 read, 1 skipped').click();
  await page.getByRole('dialog').getByText('reading changes it').waitFor();
  await press('Escape');
  expect(await traffic()).not.toContain('2a?');

  await find('analog_trim');
  expect(await row('BANDGAP_TRIM').count()).toBe(0);
  await menu('toggle-debug');
  await row('BANDGAP_TRIM').getByText('private').click();
  await page.getByRole('heading', { name: 'BANDGAP_TRIM' }).waitFor();
  await button('Debug').click();
  await page.getByRole('heading', { name: 'ANALOG_TRIM', exact: true }).waitFor();
  await expect.poll(() => page.locator('main').innerHTML()).not.toContain('BANDGAP');

  await button('Read-only').click();
  await button(/^Edit DRIVE:/).waitFor({ state: 'detached' });
  await button('Disconnect').click();
  await page.getByText('DISCONNECTED', { exact: true }).waitFor();
  await expect.poll(() => state('DRIVE')).toMatch(/^stale/);
  await button('Connect').click();
  await page.getByText('SIMULATED', { exact: true }).first().waitFor();
  expect(await state('DRIVE')).toMatch(/^stale/);
  expect(errors).toEqual([]);
});

test('With the keyboard alone, edits are staged, survive a reload with the layout, and are then written', async () => {
  const { page, app, value, state, button, selected, press, find, traffic, menu, answerFileDialog, errors } =
    await open();
  await press('Control+K');
  await page.keyboard.type('stage ed');
  await press('Enter');
  await find('ctrl rate');
  expect(await selected()).toBe('Sensor.Control.CTRL.RATE');
  await press('Enter');
  await page.getByRole('menu').waitFor();
  await press('ArrowDown', 'ArrowDown', 'Enter');
  await expect.poll(() => state('RATE')).toBe('staged');
  await press('Control+C');
  await expect
    .poll(() => app.evaluate(({ clipboard }) => clipboard.readText()))
    .toBe('Sensor.Control.CTRL.RATE');
  await press('ArrowLeft', 'ArrowLeft');
  await page.locator('[data-path$=".CTRL"][aria-expanded=false]').waitFor();
  await press('ArrowRight');
  await find('0x22');
  await press('ArrowDown', 'Enter');
  await page.getByRole('textbox', { name: 'Value of LIMIT' }).waitFor();
  await page.keyboard.type('-39.5');
  await press('Enter');
  await button('Write staged (2)').waitFor();
  await press('Control+8', 'Control+B');
  await page.getByRole('separator', { name: 'Size of inspector' }).press('ArrowLeft');
  const inspectorWidth = async () =>
    (await page.getByRole('region', { name: 'Inspector' }).boundingBox())?.width;
  const width = await inspectorWidth();
  await expect
    .poll(() => callEngine(page, 'host.preferences', {}))
    .toMatchObject({ 'inspector.size': width });

  await page.reload();
  await expect.poll(() => value('RATE')).toBe('0.5 Hz');
  expect(await state('RATE')).toBe('staged');
  expect(await inspectorWidth()).toBe(width);
  expect(await page.getByRole('tree').count()).toBe(0);
  await page.getByRole('tab', { name: 'Problems', selected: true }).waitFor();

  await answerFileDialog(variant({}));
  await menu('open');
  await page.getByRole('dialog', { name: 'Discard staged edits?' }).waitFor();
  await press('Enter', 'Control+Enter');
  await page.getByRole('dialog', { name: 'Write staged' }).getByText('I2C 0x48 → 22 01').waitFor();
  expect(await traffic()).toEqual([]);
  await press('Enter');
  await expect.poll(traffic).toEqual(['02?', '02 06', '22 01']);
  await expect.poll(() => button('Write staged').isDisabled()).toBe(true);
  expect(errors).toEqual([]);
});

test('A risky write asks first, and a write that fails is never shown as the value of the chip', async () => {
  const file = variant({ overrides: 'HEATER_EN: { access: WC }' });
  const { page, raw, state, button, press, find, traffic, menu } = await open({ file });
  await find('heater_current');
  const type = async (text: string) => {
    await press('Enter');
    await page.getByRole('treegrid').getByRole('textbox').fill(text);
    await press('Enter');
  };
  const question = page.getByRole('dialog', { name: /^Write Sensor/ });
  await type('5');
  await question.getByText('HEATER_EN').waitFor();
  await press('Enter');
  expect(await traffic()).toEqual([]);
  await type('5');
  await button('Write anyway').click();
  await expect.poll(async () => (await traffic()).filter((each) => each !== '04?')).toEqual(['04 02']);

  await find('temp_limit');
  await press('F4');
  await expect.poll(() => raw('TEMP_LIMIT')).toBe('0xFA');
  await menu('disconnect');
  await page.getByText('DISCONNECTED', { exact: true }).waitFor();
  await type('0x11');
  await page.getByRole('alert').getByText('is not connected').waitFor();
  await expect.poll(() => raw('TEMP_LIMIT')).toBe('0xFA');
  expect(await state('TEMP_LIMIT')).toMatch(/^stale/);
});

test('A read takes the chosen interface, a predicted reset is compared, and a crashed panel harms no other', async () => {
  const file = variant({ device: 'interfaces: { fast: { spi: { preset: st-bosch } } }' });
  const { page, raw, state, button, press, find, traffic } = await open({ file });
  const command = async (text: string) => {
    await press('Control+K');
    await page.keyboard.type(text);
    await press('Enter');
  };
  await find('temp_limit');
  await page.getByLabel('Interface').selectOption('fast');
  await button('Read').click();
  await expect.poll(traffic).toEqual(['a2 00?']);

  await callEngine(page, 'registers.write', { values: [{ path: 'TEMP_LIMIT', value: 100 }] });
  await command('predict');
  await button('Predict').click();
  await expect.poll(() => raw('TEMP_LIMIT')).toBe('0xFA');
  expect(await state('TEMP_LIMIT')).toBe('predicted');
  await command('compare');
  await page.getByRole('dialog').getByText('expected 85, read 10').waitFor();
  await press('Escape');
  await expect.poll(() => state('TEMP_LIMIT')).toMatch(/^changed/);

  // The script editor cannot start without this.
  await page.evaluate('globalThis.kept = MutationObserver; MutationObserver = undefined');
  await press('Control+4');
  await page.getByText('Script has crashed').waitFor();
  await page.evaluate('void (MutationObserver = kept)');
  await press('Control+2');
  const watch = page.getByRole('tabpanel', { name: 'Watch' });
  await watch.locator('input[role=combobox]').fill('seria');
  await page.getByRole('option', { name: 'Sensor.Calibration.SERIAL register' }).click();
  await page.getByRole('listbox').waitFor({ state: 'detached' });
  await watch.getByText('SERIAL').first().waitFor();
  expect(await raw('TEMP_LIMIT')).toBe('0x64');
});

test('Axe finds nothing serious in either theme, and the map can be exported', async () => {
  const { page, button, press, answerFileDialog, menu, errors } = await open();
  await press('Control+8', 'F5');
  await button(/read, 1 skipped/).waitFor();
  await button(/^Edit raw OVERSAMPLING:/).click();
  await press('1', 'Enter');
  await button('Staged').click();
  await page.getByRole('switch', { name: 'LOW_NOISE' }).click();
  await button('Write staged (1)').waitFor();
  const faults: string[] = [];
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    await button(/^Edit RATE:/).click();
    faults.push(...(await accessibilityFaults(page)));
    await press('Escape');
    for (const key of ['Control+Enter', 'Control+K', 'F1']) {
      await press(key);
      await page.getByRole('dialog').waitFor();
      faults.push(...(await accessibilityFaults(page)));
      await press('Escape');
    }
  }
  expect(faults).toEqual([]);

  const out = scratch()('out.svd');
  await answerFileDialog(out);
  await menu('export');
  await page.getByLabel('Format').selectOption('svd');
  await button('Export…').click();
  await page.getByText(/^Saved .*out\.svd/).waitFor();
  expect(readFileSync(out, 'utf8')).toContain('<name>HEATER_CURRENT</name>');
  expect(errors).toEqual([]);
});
