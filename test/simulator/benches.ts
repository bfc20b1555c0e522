// Benches made in memory, for tests that need policies and memories which no small map file can state.

import type { Bench } from '../../src-shared/bench/bench';
import { compileBench } from '../../src-shared/bench/compile';
import { parseBench } from '../../src-shared/bench/parse';
import type { Device, Field, Group, Register } from '../../src-shared/model/map';
import { POLICIES, type PolicyName } from '../../src-shared/model/policy';
import { ones } from '../../src-shared/util/bits';
import { finish } from '../../src-shared/util/task';

export const field = (
  name: string,
  lsb: number,
  width: number,
  access: PolicyName = 'RW',
  more: Partial<Field> = {},
): Field => ({
  name,
  lsb,
  width,
  policy: POLICIES[access],
  ...more,
});

export const register = (
  name: string,
  address: number,
  fields: Field[] = [],
  reset = 0n,
  width = 8,
): Register => ({
  name,
  address: BigInt(address),
  width,
  fields,
  reset: { value: reset, mask: ones(width) },
});

export const group = (name: string, registers: Register[], more: Partial<Group> = {}): Group => ({
  name,
  registers,
  groups: [],
  ...more,
});

export const chip = (groups: Group[], more: Partial<Device> = {}): Device => ({
  name: 'Chip',
  addressUnit: 'register',
  groups,
  ...more,
});

export function benchOf(device: Device, settings: object = {}): Bench {
  const file = '/made-up/test.bench.yaml';
  const text = JSON.stringify({ maps: ['chip.json'], bridges: { sim: { type: 'simulator' } }, ...settings });
  const wiring = finish(compileBench(parseBench(text, file), [{ devices: [device] }]));
  return { ...wiring, name: 'test', file, bare: false, maps: [] };
}
