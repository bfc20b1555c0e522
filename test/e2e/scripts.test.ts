import { expect, it } from 'vitest';
import { describeWith } from '../support/needs';
import { launchApp } from './app';
import { accessibilityFaults, screenshots, windowOf } from './window-support';

describeWith([], 'scripts and snapshots in the window', () => {
  it('record an init sequence, reset the chip, replay it, and show that it matches', async () => {
    const { page, errors } = await launchApp({ size: { width: 1280, height: 720 } });
    const tab = (name: string) => page.getByRole('tab', { name }).click();
    const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true }).click();
    const editor = page.getByRole('textbox', { name: 'Script' });
    async function compareWithChip() {
      await tab('Snapshots');
      await button('Compare with');
      await page.getByRole('menuitem', { name: 'The chip' }).click();
    }
    const { row } = windowOf(page);

    await tab('Script');
    await button('Record');
    await row('MODE').locator('.cell-value button').click();
    await page.getByRole('menuitemcheckbox', { name: 'Sleep' }).click();
    await page.getByRole('button', { name: 'Recording: 1 line' }).click();
    await expect.poll(() => editor.textContent()).toBe('write Sensor.Control.CTRL.MODE "Sleep"');

    await tab('Snapshots');
    await page.getByLabel('Name of the new snapshot').fill('After init');
    await button('Take');
    await page.getByLabel('Settings only').check();
    await page.getByPlaceholder('Search names').fill('SOFT_RESET');
    await page.getByRole('button', { name: /^Trigger/ }).click();
    await page.getByPlaceholder('Search names').fill('');
    await compareWithChip();
    await page.getByText(/^1 of \d+ fields differ/).waitFor();
    await screenshots(page, 'snapshot-differs');
    expect(await accessibilityFaults(page)).toEqual([]);
    await button('Restore…');
    await page.getByRole('button', { name: 'Write 1 field' }).waitFor();
    await screenshots(page, 'restore');
    await button('Cancel');

    await tab('Script');
    await editor.press('Control+End');
    await page.keyboard.type('expect MODE "Sl');
    await page.getByRole('option', { name: /"Sleep"/ }).click();
    await page.keyboard.type('\nwrite RATE 99');
    await page.locator('.script-remark', { hasText: 'does not fit' }).waitFor();
    await screenshots(page, 'script-error');
    await page.keyboard.press('Shift+Home');
    await page.keyboard.type('read CHIP_ID # last');
    await button('Step');
    await page.getByText('Paused').waitFor();
    await button('Step');
    await page.locator('.script-current', { hasText: 'expect' }).waitFor();
    await screenshots(page, 'script-step');
    expect(await accessibilityFaults(page)).toEqual([]);
    await button('Run');
    await page.locator('.script-remark', { hasText: '(0x5a)' }).waitFor();

    await compareWithChip();
    await page.getByText(/^All \d+ fields match/).waitFor();
    await tab('Script');
    await button('New script');
    await page.getByText('Discard the script?').waitFor();
    await button('Discard');
    expect(errors).toEqual([]);
  });
});
