// Steps that run inside one operation: an indirect sequence, or hooks.

import type { TraceRecord } from '../../../src-shared/api/records';
import type { Direction, Hook } from '../../../src-shared/bench/bench';
import type { Way } from '../../../src-shared/bench/route';
import type { HookMoment } from '../../../src-shared/bench/schema';
import type { RegisterNode } from '../../../src-shared/model/catalog';
import { ones } from '../../../src-shared/util/bits';
import { messageOf, RegbenchError } from '../../../src-shared/util/errors';
import type { Context } from './context';
import { StepError, StepRunner, type StepIo } from './step-runner';

type Enter = (context: Context) => StepIo;

export const mayHaveWritten = (steps: readonly TraceRecord[] = []): boolean =>
  steps.some(
    ({ op, status, steps: inner }) =>
      ((op === 'write' || op === 'pin') && status !== 'failed') || mayHaveWritten(inner),
  );

export const touches = (steps: readonly TraceRecord[] | undefined, node: RegisterNode): boolean =>
  steps?.some((step) => step.path === node.path || touches(step.steps, node)) ?? false;

function located(error: unknown, node: RegisterNode, what: string): unknown {
  if (!(error instanceof StepError)) return error;
  // A chip that never gets ready is a fault of the access, not a failed comparison of the user's.
  return new RegbenchError(
    error.kind === 'mismatch' ? 'bus' : error.kind,
    `${node.path}: ${what} stopped at ${error.message}`,
  );
}

/** Writes `value`, or reads when there is none. Gives `$data`. */
export async function runSequence(
  context: Context,
  enter: Enter,
  node: RegisterNode,
  record: TraceRecord,
  { sequence, procedure, address }: Way & { kind: 'indirect' },
  value?: bigint,
): Promise<bigint> {
  record.sequence = sequence.name;
  const addressing = context.addressing || value === undefined;
  const variables = new Map(Object.entries({ address, data: value ?? 0n }));
  const io = enter({ ...context, parent: record, addressing, inSequence: true });
  const { signal, rehearsal } = context;
  try {
    await new StepRunner(io, { signal, rehearsal, variables, window: node.register }).run(procedure.steps);
  } catch (error) {
    throw located(error, node, `sequence "${sequence.name}"`);
  }
  return (variables.get('data') ?? 0n) & ones(node.register.width);
}

const MOMENTS = { read: ['beforeRead', 'afterRead'], write: ['beforeWrite', 'afterWrite'] } as const;

/** Once a hook has begun, its "after" steps run whatever happens, Cancel included: what was unlocked is locked again. */
export function withHooks<T>(
  context: Context,
  enter: Enter,
  node: RegisterNode,
  record: TraceRecord,
  direction: Direction,
  work: () => Promise<T>,
): Promise<T> {
  const hooks = context.wiring.hooks.get(node);
  if (!hooks) return work();
  const { activeHooks = [], rehearsal } = context;
  const [before, after] = MOMENTS[direction];

  async function run(hook: Hook, moment: HookMoment, signal?: AbortSignal): Promise<void> {
    const io = enter({
      ...context,
      parent: record,
      signal,
      addressing: false,
      activeHooks: [...activeHooks, hook],
    });
    const variables = new Map([['address', node.register.address]]);
    try {
      await new StepRunner(io, { signal, rehearsal, variables }).run(hook.steps[moment] ?? []);
    } catch (error) {
      throw located(error, node, `hook ${moment}`);
    }
  }

  async function inside([hook, ...rest]: readonly Hook[]): Promise<T> {
    if (!hook) return work();
    const stepsBefore = record.steps?.length ?? 0;
    let result: T;
    try {
      await run(hook, before, context.signal);
      result = await inside(rest);
    } catch (error) {
      const begun = (record.steps?.length ?? 0) > stepsBefore || record.bus;
      if (begun) await run(hook, after).catch((second: unknown) => context.warn(messageOf(second)));
      throw error;
    }
    await run(hook, after);
    return result;
  }

  return inside(hooks.filter((hook) => !activeHooks.includes(hook)));
}
