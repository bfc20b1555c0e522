import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratch } from '../support/scratch';
import { launchApp } from './app';
import { screenshots } from './window-support';

it('finds a stuck bit from the Checks panel, shows its trace rows, and saves the report', async () => {
  const { page, errors, answerFileDialog } = await launchApp({
    file: 'resources/examples/sensor-stuck-bit.bench.yaml',
  });
  await page.getByRole('tab', { name: 'Checks' }).click();
  await page.getByRole('checkbox', { name: 'bit-bash' }).check();
  await page.getByRole('button', { name: 'Run checks' }).click();

  const consent = page.getByRole('dialog', { name: 'Write to the simulated chip?' });
  expect(await consent.innerText()).toContain('Sensor.Control.HEATER');
  await screenshots(page, 'check-consent');
  await consent.getByRole('button', { name: 'Write and check' }).click();

  const findings = page.getByRole('table', { name: 'Findings' });
  expect(await findings.innerText()).toMatch(
    /Sensor.Control.HEATER\s+bit 3 stuck at 0 \(wrote 0x0b, read 0x03\)/,
  );
  expect(await page.getByRole('list', { name: 'Checks to run' }).innerText()).toMatch(
    /reset\s+passed\s+bit-bash\s+failed/,
  );
  await findings.getByRole('button', { name: 'Trace rows' }).click();
  await expect.poll(() => findings.innerText()).toMatch(/I2C 0x48 → 04 0b[^]*I2C 0x48 → 04 ← 03/);
  await screenshots(page, 'check-findings');

  const report = scratch()('report.html');
  await answerFileDialog(report);
  await page.getByRole('button', { name: 'Save report' }).click();
  await page.getByRole('menuitem', { name: 'HTML' }).click();
  await expect.poll(() => existsSync(report)).toBe(true);
  expect(readFileSync(report, 'utf8')).toContain('Sensor.Control.HEATER: bit 3 stuck at 0');
  expect(errors).toEqual([]);
});
