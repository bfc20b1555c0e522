// The parts of a bench file that tell the bring-up checks what to leave alone and what to expect.

import { z } from 'zod';
import { CHECK_NAMES } from '../api/check-names';
import { duration, list, oneOf, text, unsigned } from './scalars';

const exclusion = z.preprocess(
  (entry): unknown => (typeof entry === 'string' ? { path: entry } : entry),
  z.strictObject({
    path: text,
    /** Absent means every check. */
    from: list(oneOf(CHECK_NAMES)).optional(),
    reason: text.optional(),
  }),
);

export const checksSchema = z
  .strictObject({
    exclude: z.array(exclusion).default([]),
    /** How long a write that seems to have failed is given to arrive late. */
    patience: duration.default(50),
  })
  .prefault({});

const relation = z.discriminatedUnion(
  'relation',
  [
    z.strictObject({
      relation: z.literal('lock'),
      key: text,
      unlocked: unsigned.default(0n),
      locked: unsigned.optional(),
      protects: list(text),
    }),
    z.strictObject({ relation: z.literal('shadow'), source: text, copy: text, update: text.optional() }),
    z.strictObject({ relation: z.literal('alias'), source: text, copy: text }),
    z.strictObject({
      relation: z.literal('interrupt'),
      flag: text,
      enable: text,
      pending: text,
      force: text.optional(),
    }),
  ],
  { error: 'expected a relation: lock, shadow, alias or interrupt' },
);

export const relationsSchema = z.array(relation).default([]);

export type RelationEntry = z.output<typeof relation>;
