// What a test needs from the computer. A newcomer sees a skip with the reason; CI sees a failure.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';

/** Undefined when the need is met, else what is missing and how to get it. */
export type Need = string | undefined;

export function findProgram(name: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export const program = (name: string, debianPackage = name): Need =>
  findProgram(name) ? undefined : `${name} is missing (Debian package ${debianPackage})`;

export const samplesFolder = process.env.REGBENCH_SAMPLES ?? '';

export const samples: Need = existsSync(join(samplesFolder, 'maps'))
  ? undefined
  : 'REGBENCH_SAMPLES does not name the folder of vendor sample files';

export function describeWith(needs: Need[], title: string, body: () => void) {
  const missing = needs.filter(Boolean).join('; ');
  describe(`${title}`, () => {
    if (!missing) return body();
    it('has what it needs', (context) => {
      expect(Boolean(process.env.CI), `CI must not skip: ${missing}`).toBe(false);
      process.stderr.write(`Skipped "${title}": ${missing}\n`);
      context.skip(missing);
    });
  });
}
