// Works out from the steps of a sequence what the chip behind them must do.

import type { Direction, Procedure } from '../../src-shared/bench/bench';
import type { Target } from '../../src-shared/model/catalog';
import {
  flatten,
  settingsOf,
  type ComputedAddress,
  type Location,
  type Step,
  type Value,
} from '../../src-shared/script/steps';
import type { Span } from '../../src-shared/util/bits';

/** A value that the steps put into a register or field. */
export interface Put {
  readonly target: Target;
  readonly value: Value;
  /** How many more writes the same target gets before the chip acts. */
  readonly age: number;
}

/** A register or field from which the steps take a slice of the data. */
export interface Take {
  readonly target: Target;
  readonly span?: Span;
}

/** A status that the steps wait for or expect, and the write step that leads to it. */
export interface Handshake {
  readonly target: Target;
  readonly value: bigint;
  readonly slow: boolean;
  readonly after: readonly Put[];
}

export type Trigger =
  | { readonly kind: 'write'; readonly puts: readonly Put[] }
  | { readonly kind: 'first-read' }
  | { readonly kind: 'window'; readonly location: ComputedAddress };

export interface Protocol {
  /** Address, data and constants, as they stand when the chip acts. */
  readonly puts: readonly Put[];
  readonly takes: readonly Take[];
  readonly trigger: Trigger;
  readonly handshakes: readonly Handshake[];
}

const isTarget = (location: Location): location is Target => location.kind !== 'computed';

function putsIn(steps: readonly Step[]): Put[] {
  const all = steps
    .flatMap(settingsOf)
    .flatMap(({ location, value }) => (isTarget(location) ? [{ target: location, value }] : []));
  return all.map((put, index) => ({
    ...put,
    age: all.slice(index + 1).filter(({ target }) => target.path === put.target.path).length,
  }));
}

const writes = (step: Step): boolean => settingsOf(step).length > 0;
const sendsVariable = (step: Step): boolean =>
  settingsOf(step).some(({ value }) => value.kind === 'variable');
const sendsConstant = (step: Step): boolean =>
  settingsOf(step).some(({ value }) => value.kind === 'constant');
const readsData = (step: Step): boolean => step.op === 'read' && step.into?.name === 'data';

function dataLocation(step: Step, direction: Direction): Location | undefined {
  if (direction === 'read') return step.op === 'read' && readsData(step) ? step.location : undefined;
  return settingsOf(step).find(({ value }) => value.kind === 'variable' && value.name === 'data')?.location;
}

/**
 * The write that starts the operation: the last one, leaving out any that tidy up after a wait, and any that
 * end a strobe or close a lock by taking back an earlier constant.
 */
function commandIndex(steps: readonly Step[]): number {
  const loaded = steps.findLastIndex(sendsVariable);
  let command = loaded;
  for (const [index, step] of steps.entries()) {
    if (index <= loaded) continue;
    if (step.op === 'wait' && command > loaded) break;
    const earlier = putsIn(steps.slice(0, index)).filter(({ value }) => value.kind === 'constant');
    const isNew = ({ target }: Put) => !earlier.some((put) => put.target.path === target.path);
    if (putsIn([step]).some(isNew)) command = index;
  }
  return command;
}

function handshakesIn(steps: readonly Step[]): Handshake[] {
  return steps.flatMap((step, index): Handshake[] => {
    if (step.op !== 'wait' && step.op !== 'expect') return [];
    if (!isTarget(step.location) || step.value.kind !== 'constant') return [];
    const after = putsIn(steps.slice(0, index).filter(writes).slice(-1));
    return [{ target: step.location, value: step.value.value, slow: step.op === 'wait', after }];
  });
}

export function protocolOf(procedure: Procedure, direction: Direction): Protocol {
  const steps = flatten(procedure.steps);
  const handshakes = handshakesIn(steps);
  const firstData = steps.findIndex((step) => dataLocation(step, direction));
  const before = steps.slice(0, Math.max(0, firstData));
  const location = steps[firstData] && dataLocation(steps[firstData], direction);
  if (location?.kind === 'computed')
    return { puts: putsIn(before), takes: [], trigger: { kind: 'window', location }, handshakes };

  const takes = steps.flatMap((step): Take[] =>
    direction === 'read' && step.op === 'read' && readsData(step) && isTarget(step.location)
      ? [{ target: step.location, span: step.into?.span }]
      : [],
  );
  const index = commandIndex(direction === 'read' ? before : steps);
  const command = steps[index];
  if (!command || (direction === 'read' && !sendsConstant(command)))
    return { puts: putsIn(before), takes, trigger: { kind: 'first-read' }, handshakes };
  return {
    puts: putsIn(steps.slice(0, index + 1)),
    takes,
    trigger: { kind: 'write', puts: putsIn([command]) },
    handshakes,
  };
}
