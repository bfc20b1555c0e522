// The bench file's relations between registers, with every name looked up.

import { shapeOf, type Catalog, type Target } from '../model/catalog';
import { resolvePath } from '../model/paths';
import { checkWritable } from '../model/values';
import { InputError } from '../util/errors';
import type { RelationEntry } from './checks-schema';
import { selectTargets } from './select';

export type Relation =
  /** What it protects takes writes only while the key holds `unlocked`. */
  | {
      readonly relation: 'lock';
      readonly key: Target;
      readonly unlocked: bigint;
      readonly locked: bigint;
      readonly protects: readonly Target[];
    }
  /** The copy takes the source's value: on each write to the source, or when 1 is written to `update`. */
  | { readonly relation: 'shadow'; readonly source: Target; readonly copy: Target; readonly update?: Target }
  /** One value at two addresses, each with its own access policy. */
  | { readonly relation: 'alias'; readonly source: Target; readonly copy: Target }
  /** `pending` is set while the flag and its enable both are. Writing 1 to `force` raises the flag. */
  | {
      readonly relation: 'interrupt';
      readonly flag: Target;
      readonly enable: Target;
      readonly pending: Target;
      readonly force?: Target;
    };

export function bindRelation(catalog: Catalog, entry: RelationEntry): Relation {
  const find = (path: string) => resolvePath(catalog, path, { debug: true });
  const optional = (path?: string) => (path === undefined ? undefined : find(path));
  function partner(first: Target, path: string): Target {
    const second = find(path);
    if (second.path === first.path) throw new InputError(`${first.path} cannot be related to itself.`);
    if (shapeOf(first).width === shapeOf(second).width) return second;
    throw new InputError(`${first.path} and ${second.path} differ in width. Name fields of the same width.`);
  }
  switch (entry.relation) {
    case 'lock': {
      const key = find(entry.key);
      const { unlocked, locked = unlocked ? 0n : 1n } = entry;
      for (const value of [unlocked, locked]) checkWritable({ width: shapeOf(key).width }, value);
      if (locked === unlocked) throw new InputError('"locked" and "unlocked" must differ.');
      const protects = entry.protects.flatMap((path) => selectTargets(catalog, path));
      return { ...entry, key, locked, protects };
    }
    case 'shadow': {
      const source = find(entry.source);
      return { ...entry, source, copy: partner(source, entry.copy), update: optional(entry.update) };
    }
    case 'alias':
      return { ...entry, source: find(entry.source), copy: partner(find(entry.source), entry.copy) };
    case 'interrupt': {
      const flag = find(entry.flag);
      const force = entry.force === undefined ? undefined : partner(flag, entry.force);
      return { ...entry, flag, enable: partner(flag, entry.enable), pending: find(entry.pending), force };
    }
  }
}

/** The register or field at which a relation shows its effect. */
export const subjectsOf = (relation: Relation): readonly Target[] =>
  relation.relation === 'lock'
    ? relation.protects
    : [relation.relation === 'interrupt' ? relation.pending : relation.copy];

/** Everything that a relation names, but for what a lock protects. */
export function membersOf(relation: Relation): Target[] {
  if (relation.relation === 'lock') return [relation.key];
  if (relation.relation === 'alias') return [relation.source, relation.copy];
  if (relation.relation === 'shadow')
    return [relation.source, relation.copy, relation.update ?? relation.source];
  return [relation.flag, relation.enable, relation.pending, relation.force ?? relation.flag];
}
