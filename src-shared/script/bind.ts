// Validates a parsed script against a bench, so that a bad name or value stops it before its first transfer.

import type { Pin } from '../bench/bench';
import { changesFor, requireReadable, requireWritable, valueFor } from '../model/assignment';
import { shapeOf, type DeviceNode, type Target } from '../model/catalog';
import { parseValue } from '../model/values';
import { rawWidth } from '../model/raw-address';
import { fits, ones } from '../util/bits';
import { InputError, type Diagnostic, type Position } from '../util/errors';
import type { Location, Setting, Step, StepAction, Value } from './steps';
import type { Assignment, Operand, Place, Statement, Variable } from './syntax';
import { SyntaxFault } from './tokens';

/** Each of these throws an InputError for a name that it does not know. */
export interface Names {
  target(path: string): Target;
  /** Empty for the device that is implied. */
  device(name: string): DeviceNode;
  pin(name: string): Pin;
}

/** The variables that have a value, each with the largest value that it is sure to reach. */
type Scope = Map<string, bigint>;

function at<T>(position: Position, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new SyntaxFault(error.message, position) : error;
  }
}

function requireSet({ name, at: position }: Variable, scope: Scope): bigint {
  const largest = scope.get(name);
  if (largest === undefined)
    throw new SyntaxFault(`$${name} has no value here. Set it with read or repeat first.`, position);
  return largest;
}

function bindPlace(place: Place, usage: 'read' | 'write', names: Names, scope: Scope): Location {
  return at(place.at, () => {
    if (place.kind === 'computed') {
      requireSet(place.address, scope);
      return { kind: 'computed', device: names.device(place.device), address: place.address };
    }
    const target = names.target(place.path);
    (usage === 'read' ? requireReadable : requireWritable)(target);
    return target;
  });
}

function bindValue(value: Operand, location: Location, usage: 'read' | 'write', scope: Scope): Value {
  if (value.kind === 'variable') {
    const reach = requireSet(value, scope);
    const largest = value.span ? ones(value.span.width) : reach;
    if (location.kind === 'computed' || fits(largest, shapeOf(location).width)) return value;
    throw new InputError(`$${value.name} can reach ${largest} here, which does not fit in ${location.path}.`);
  }
  const raw =
    location.kind === 'computed'
      ? parseValue({ width: rawWidth(location.device) }, value.text, 'raw')
      : valueFor(location, value.text, value.notation, usage);
  if (location.kind !== 'computed' && usage === 'write') changesFor(location, raw);
  return { kind: 'constant', value: raw };
}

function bindSetting(
  { place, value }: Assignment,
  usage: 'read' | 'write',
  names: Names,
  scope: Scope,
): Setting {
  const location = bindPlace(place, usage, names, scope);
  return { location, value: at(value.at, () => bindValue(value, location, usage, scope)) };
}

function bindRead({ place, into }: Statement & { op: 'read' }, names: Names, scope: Scope): StepAction {
  // Set even if the path is bad, so that one mistake gives one message.
  if (into) scope.set(into.name, scope.get(into.name) ?? 0n);
  const location = bindPlace(place, 'read', names, scope);
  if (into?.span && location.kind !== 'computed' && shapeOf(location).width > into.span.width) {
    const { width } = shapeOf(location);
    throw new SyntaxFault(
      `${location.path} has ${width} bits, which do not fit in this slice. Widen it.`,
      into.at,
    );
  }
  if (into && !into.span) scope.set(into.name, 0n);
  return { op: 'read', location, into };
}

export interface BoundSteps {
  readonly steps: readonly Step[];
  readonly problems: readonly Diagnostic[];
}

/** `given` names the variables that have a value from the start. */
export function bindSteps(
  statements: readonly Statement[],
  names: Names,
  given: readonly string[] = [],
): BoundSteps {
  const problems: Diagnostic[] = [];

  function bindAction(statement: Statement, scope: Scope): StepAction {
    switch (statement.op) {
      case 'write':
        return {
          op: 'write',
          settings: statement.assignments.map((each) => bindSetting(each, 'write', names, scope)),
        };
      case 'select':
        return { op: 'select', ...bindSetting(statement, 'write', names, scope) };
      case 'expect':
        return { op: 'expect', ...bindSetting(statement, 'read', names, scope) };
      case 'wait':
        return {
          op: 'wait',
          ...bindSetting(statement, 'read', names, scope),
          timeoutMs: statement.timeoutMs,
        };
      case 'read':
        return bindRead(statement, names, scope);
      case 'delay':
        return statement;
      case 'pin':
        return { op: 'pin', pin: at(statement.at, () => names.pin(statement.name)), level: statement.level };
      case 'repeat': {
        // A body that never runs sets nothing.
        const inner = statement.count ? scope : new Map(scope);
        if (statement.counter) inner.set(statement.counter, BigInt(Math.max(0, statement.count - 1)));
        return { ...statement, body: bindAll(statement.body, inner) };
      }
    }
  }

  function bindAll(list: readonly Statement[], scope: Scope): Step[] {
    return list.flatMap((statement) => {
      try {
        return [{ ...bindAction(statement, scope), at: statement.at, source: statement.source }];
      } catch (error) {
        if (!(error instanceof SyntaxFault)) throw error;
        problems.push({ severity: 'error', ...error.at, message: error.message });
        return [];
      }
    });
  }

  return { steps: bindAll(statements, new Map(given.map((name) => [name, 0n]))), problems };
}
