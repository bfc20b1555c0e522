import { z } from 'zod';
import { integer, text } from './scalars';

export const traceSchema = z
  .strictObject({
    /** Relative to the bench file. */
    folder: text.optional(),
    /** A file that has reached this size is followed by a new one. */
    rotateMiB: integer(1, 4096).optional(),
    /** With neither of these, nothing is ever deleted. */
    keepDays: integer(1, 36_500).optional(),
    keepMiB: integer(1, 100_000_000).optional(),
  })
  .default({});
