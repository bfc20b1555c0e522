// The step language with every name looked up and every constant checked: what the engine runs.

import type { Pin } from '../bench/bench';
import type { DeviceNode, Target } from '../model/catalog';
import type { Position } from '../util/errors';
import type { Block, PinLevel, Variable } from './syntax';

export type Value = Variable | { readonly kind: 'constant'; readonly value: bigint };

/** A raw address that is known only when the step runs, as in a paged sequence. */
export interface ComputedAddress {
  readonly kind: 'computed';
  readonly device: DeviceNode;
  readonly address: Variable;
}

export type Location = Target | ComputedAddress;

export interface Setting {
  readonly location: Location;
  readonly value: Value;
}

export type StepAction =
  | { readonly op: 'write'; readonly settings: readonly Setting[] }
  | ({ readonly op: 'select' } & Setting)
  | ({ readonly op: 'expect' } & Setting)
  | ({ readonly op: 'wait'; readonly timeoutMs: number } & Setting)
  | { readonly op: 'read'; readonly location: Location; readonly into?: Variable }
  | { readonly op: 'delay'; readonly ms: number }
  | { readonly op: 'pin'; readonly pin: Pin; readonly level: PinLevel }
  | (Block & { readonly body: readonly Step[] });

export type Step = StepAction & { readonly at: Position; readonly source: string };

/** Every step, with those inside repeats. */
export const flatten = (steps: readonly Step[]): Step[] =>
  steps.flatMap((step) => (step.op === 'repeat' ? [step, ...flatten(step.body)] : [step]));

/** What a step writes. */
export const settingsOf = (step: Step): readonly Setting[] =>
  step.op === 'write' ? step.settings : step.op === 'select' ? [step] : [];

export const locationsOf = (step: Step): Location[] =>
  step.op === 'write'
    ? step.settings.map(({ location }) => location)
    : 'location' in step
      ? [step.location]
      : [];
