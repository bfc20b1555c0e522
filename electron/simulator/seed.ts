import type { Bench } from '../../src-shared/bench/bench';
import type { RegisterNode } from '../../src-shared/model/catalog';
import type { Bits } from '../../src-shared/util/bits';

export interface SeedValue {
  readonly node: RegisterNode;
  readonly bits: Bits;
}

// PLACEHOLDER
/** `file` is an absolute path. The caller takes a promise as well. */
export function readSnapshotValues(
  _file: string,
  _bench: Bench,
): readonly SeedValue[] | Promise<readonly SeedValue[]> {
  return [];
}
