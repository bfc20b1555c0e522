import { readFile } from 'node:fs/promises';

/** The text of a sysfs attribute, or undefined if there is none. */
export const readAttribute = (path: string): Promise<string | undefined> =>
  readFile(path, 'utf8').then(
    (text) => text.trim(),
    () => undefined,
  );
