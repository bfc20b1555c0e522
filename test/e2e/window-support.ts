import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import type { MethodName, Params, Result } from '../../src-shared/api';

/** Calls the engine through the desktop window's own link. */
export async function callEngine<Name extends MethodName>(page: Page, method: Name, params: Params<Name>) {
  const request = JSON.stringify({ jsonrpc: '2.0', id: 'test', method, params });
  const reply = JSON.parse(await page.evaluate<string>(`regbench.call(${JSON.stringify(request)})`));
  if (reply.error) throw new Error(reply.error.message);
  return reply.result as Result<Name>;
}

/** Ways to find things in the window, and `traffic`: every exchange on the bus so far, as `02?` or `02 1a`. */
export function windowOf(page: Page) {
  const row = (tail: string) => page.locator(`[role=row][data-path$=".${tail}"]`);
  const cell = (tail: string, name: string) => row(tail).locator(`.cell-${name}`).innerText();
  return {
    row,
    raw: (tail: string) => cell(tail, 'raw'),
    value: (tail: string) => cell(tail, 'value'),
    state: (tail: string) => cell(tail, 'status'),
    button: (name: string | RegExp) => page.getByRole('button', { name, exact: true }),
    selected: () => page.locator('[role=treegrid] [aria-selected=true]').getAttribute('data-path'),
    press: async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    },
    find: async (text: string) => {
      await page.keyboard.press('Control+F');
      await page.keyboard.type(text);
      await page.keyboard.press('Enter');
      await page.locator('[role=treegrid]:focus [aria-selected=true]').waitFor();
    },
    traffic: async () => {
      const { rows } = await callEngine(page, 'trace.page', { start: 0, count: 2000, wait: true });
      return rows.flatMap(({ bus = [], op }) => bus.map(({ sent }) => (op === 'read' ? `${sent}?` : sent)));
    },
  };
}

/** What axe finds that is serious or critical. */
export async function accessibilityFaults(page: Page) {
  if (await page.evaluate('typeof axe === "undefined"'))
    await page.evaluate(readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate<import('axe-core').AxeResults>(
    'axe.run({ resultTypes: ["violations"] })',
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

/** With REGBENCH_SCREENSHOTS naming a folder, saves this step in both themes and at both sizes, to be looked at. */
export async function screenshots(page: Page, name: string) {
  const folder = process.env.REGBENCH_SCREENSHOTS;
  if (!folder) return;
  const own = page.viewportSize() ?? { width: 1280, height: 720 };
  for (const [width, height] of [
    [1920, 1080],
    [1280, 720],
  ] as const) {
    await page.setViewportSize({ width, height });
    for (const colorScheme of ['dark', 'light'] as const) {
      await page.emulateMedia({ colorScheme });
      await page.waitForTimeout(150);
      await page.screenshot({ path: `${folder}/${name}-${width}-${colorScheme}.png` });
    }
  }
  await page.setViewportSize(own);
}
