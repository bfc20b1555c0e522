import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { apiReference, REFERENCE } from '../../scripts/api-reference';

it('The API reference is current', async () => {
  expect(readFileSync(REFERENCE, 'utf8'), 'Run "npm run docs".').toBe(await apiReference());
});
