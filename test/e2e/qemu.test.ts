import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { qemuArm, startMicrobit } from '../rigs/qemu-microbit';
import { describeWith, samples, samplesFolder } from '../support/needs';
import { scratch } from '../support/scratch';
import { launchApp } from './app';
import { screenshots, windowOf } from './window-support';

const PRESCALER = 0x4000_8510n;

describeWith([qemuArm, samples], "a vendor's SVD and QEMU's GDB stub", () => {
  it('are set up, searched and written with the keyboard alone', async () => {
    const qemu = await startMicrobit();
    onTestFinished(() => qemu.stop());
    const at = scratch({ 'nrf51.svd': readFileSync(join(samplesFolder, 'maps/svd/nrf51.svd')) });
    const { page, errors } = await launchApp({ file: at('nrf51.svd') });
    const { press, find, selected, button, state } = windowOf(page);
    const field = (label: string) => page.getByRole('dialog').getByLabel(label, { exact: true });
    async function tabTo(control: Locator) {
      await control.waitFor();
      for (let tabs = 0; !(await control.evaluate((element) => element.matches(':focus'))); tabs++) {
        expect(tabs).toBeLessThan(60);
        await press('Tab');
      }
    }

    await page.getByRole('treeitem', { name: /TIMER0/ }).waitFor();
    await press('Control+,');
    await tabTo(field('Type'));
    await page.keyboard.type('GDB');
    await tabTo(field('Port'));
    await page.keyboard.type(String(qemu.port));
    expect(await field('Port').inputValue()).toBe(String(qemu.port));
    await tabTo(page.getByRole('button', { name: 'Save and connect', disabled: false }));
    await screenshots(page, 'setup-gdb');
    await press('Enter');
    await page.locator('.connection').getByText('LIVE').waitFor();
    await button('Save and connect').waitFor({ state: 'detached' });

    await find('TIMER0 prescaler');
    expect(await selected()).toMatch(/^nrf51\.TIMER0\.PRESCALER/);
    if ((await selected())?.endsWith('TIMER0.PRESCALER')) await press('ArrowDown');
    await press('Enter');
    await page.getByRole('textbox', { name: 'Value of PRESCALER' }).waitFor();
    await page.keyboard.type('7');
    await press('Enter');
    await expect.poll(() => state('TIMER0.PRESCALER.PRESCALER')).toMatch(/predicted|written|changed/);
    expect(await qemu.peek(PRESCALER)).toBe(7n);
    await screenshots(page, 'prescaler');
    expect(errors).toEqual([]);
  });
});
