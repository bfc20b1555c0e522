// For commands whose output may be endless.

import { InvalidArgumentError } from 'commander';
import { InputError } from '../../../src-shared/util/errors';

const ignore = (): void => undefined;

/** Waits until the text is out. False when the reader has gone, as `head` does. */
export function streamOut(text: string): Promise<boolean> {
  // The callback has the error too, and an unheard one would end the process before the bench is closed.
  process.stdout.off('error', ignore).on('error', ignore);
  return new Promise((resolve, reject) =>
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== 'EPIPE')
        reject(new InputError(`The output cannot be written: ${error.message}`));
      else resolve(!error);
    }),
  );
}

export const countOption =
  (most: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
