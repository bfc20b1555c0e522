// Suggests paths while one is being typed.

import type { Completion, PathKind } from '../../../src-shared/api/map';
import { idsIn } from '../../../src-shared/api/runs';
import { fieldNode, lastPart, visibleFields, type Catalog } from '../../../src-shared/model/catalog';
import { findRegisters } from './search';

const MOST_CONSIDERED = 2000;
const MOST_OFFERED = 50;

function* pathsOf(catalog: Catalog, ids: readonly number[], debug: boolean): Generator<Completion> {
  yield* catalog.devices;
  yield* catalog.groups;
  for (const node of ids.flatMap((id) => catalog.registers[id] ?? [])) {
    yield node;
    for (const field of visibleFields(node.register, debug)) yield fieldNode(node, field);
  }
}

export async function completePath(
  catalog: Catalog,
  text: string,
  kinds: readonly PathKind[],
  debug: boolean,
): Promise<Completion[]> {
  const wanted = text.trim().toLowerCase();
  const words = wanted.split(/\s+/);
  const last = lastPart(words.at(-1) ?? '');
  const { runs } = await findRegisters(catalog, undefined, wanted, debug);
  const found = new Map<string, Completion>();
  for (const { path, kind } of pathsOf(catalog, idsIn(runs, MOST_CONSIDERED), debug)) {
    if (kinds.includes(kind) && words.every((word) => path.toLowerCase().includes(word)))
      found.set(path, { path, kind });
    if (found.size >= MOST_CONSIDERED) break;
  }
  const rank = ({ path }: Completion) => {
    const name = lastPart(path).toLowerCase();
    return name === last ? 0 : name.startsWith(last) ? 1 : 2;
  };
  return [...found.values()].sort((a, b) => rank(a) - rank(b)).slice(0, MOST_OFFERED);
}
