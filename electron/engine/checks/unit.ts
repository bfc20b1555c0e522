import type { Touch } from '../../../src-shared/api/checks';
import type { MemoryNode, RegisterNode } from '../../../src-shared/model/catalog';
import type { Probe } from './probe';
import type { Scope } from './scope';
import type { Omission } from './subject';

/** The test of one register, memory, relation or hole. It puts back what it changed before it ends. */
export interface Unit {
  readonly touches: readonly Touch[];
  /** An estimate, for progress. */
  readonly operations: number;
  run(probe: Probe): Promise<void>;
}

export type Planned =
  | ({ readonly kind: 'unit' } & Unit)
  | {
      readonly kind: 'omitted';
      readonly node: RegisterNode | MemoryNode;
      readonly omissions: readonly Omission[];
    };

export interface Check {
  /** Why the check is skipped when it has no unit and gave no reason. */
  readonly whenIdle: string;
  plan(scope: Scope): Iterable<Planned>;
}

export const omitted = (node: RegisterNode | MemoryNode, reason: string): Planned => ({
  kind: 'omitted',
  node,
  omissions: [{ mask: -1n, reason }],
});

export const NO_DOOR = 'there is no back door';
