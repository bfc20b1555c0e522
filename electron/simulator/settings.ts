import { z } from 'zod';
import {
  decimal,
  duration,
  integer,
  list,
  oneOf,
  table,
  text,
  unsigned,
} from '../../src-shared/bench/scalars';
import { MAX_REGISTER_BITS } from '../../src-shared/model/map';
import { POLICY_NAMES } from '../../src-shared/model/policy';

const period = duration.refine((ms) => ms > 0, 'expected a time above 0');
const shown = decimal.transform(Number);

const reading = z.discriminatedUnion(
  'wave',
  [
    z.strictObject({
      wave: z.literal(['sine', 'ramp', 'square', 'noise']),
      min: shown,
      max: shown,
      period: period.default(10_000),
      noise: shown.default(0),
    }),
    z.strictObject({ wave: z.literal('count') }),
    z.strictObject({ wave: z.literal('flag'), every: period, for: period.default(100) }),
  ],
  { error: 'expected a wave: sine, ramp, square, noise, count or flag' },
);

const bit = integer(0, MAX_REGISTER_BITS - 1);
const word = integer(0, Number.MAX_SAFE_INTEGER);
const kind = <const T extends string>(name: T) => z.strictObject({ fault: z.literal(name), at: text });

const fault = z.discriminatedUnion(
  'fault',
  [
    kind('stuck').extend({ bit: bit.default(0), level: integer(0, 1), word: word.optional() }),
    kind('bridged').extend({
      bits: z.tuple([bit, bit], { error: 'expected two bits, such as [2, 3]' }),
      wired: oneOf(['or', 'and']).default('or'),
      word: word.optional(),
    }),
    kind('reset').extend({ value: unsigned }),
    kind('policy').extend({ access: oneOf(POLICY_NAMES) }),
    kind('alias').extend({ to: text }),
    kind('address-line').extend({ bit: integer(0, 30) }),
    kind('slow').extend({ delay: period }),
    kind('dead').extend({ word }),
    kind('relation'),
  ],
  { error: 'expected a fault: stuck, bridged, reset, policy, alias, address-line, slow, dead or relation' },
);

const MOST_BYTES = 65_536;

export const settingsSchema = z.strictObject({
  seed: integer(0, 0xffff_ffff)
    .default(1)
    .meta({ title: 'Seed', description: 'Chooses the noise, and when flags rise.' }),
  snapshot: text
    .optional()
    .meta({ title: 'Snapshot', description: 'A snapshot file that gives the chip its first values.' }),
  initial: table(unsigned).meta({ title: 'Initial values', description: 'Raw values, by path or address.' }),
  readings: table(reading).meta({ title: 'Readings', description: 'Fields that move by themselves.' }),
  faults: z.array(fault).default([]).meta({ title: 'Faults', description: 'Defects for checks to find.' }),
  resetPin: integer(0, 255)
    .optional()
    .meta({ title: 'Reset pin', description: 'The chips are reset while this pin is low.' }),
  softReset: list(text)
    .optional()
    .meta({ title: 'Soft reset', description: 'Writing 1 to such a field resets its device.' }),
  maxTransfer: integer(2, MOST_BYTES)
    .default(MOST_BYTES)
    .meta({ title: 'Largest transfer', description: 'In bytes, to imitate a small bridge.' }),
});

export type Settings = z.output<typeof settingsSchema>;
export type Reading = z.output<typeof reading>;
export type Fault = z.output<typeof fault>;
