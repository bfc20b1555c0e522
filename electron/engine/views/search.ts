// Finds registers by words of their names, addresses and descriptions.

import type { RegisterList } from '../../../src-shared/api/map';
import {
  fieldNode,
  isVisible,
  lastPart,
  visibleFields,
  type Catalog,
  type RegisterNode,
  type Target,
} from '../../../src-shared/model/catalog';
import type { Field } from '../../../src-shared/model/map';
import { drive, type Task } from '../../../src-shared/util/task';

interface Entry {
  readonly own: string;
  /** Shared by every register that shares its fields. */
  readonly fields: string;
  readonly address: string;
  /** -1 when the register is hidden. */
  readonly fieldCount: number;
}

function* buildIndex({ registers }: Catalog, debug: boolean): Task<Entry[]> {
  const texts = new Map<readonly Field[], string>();
  const entries: Entry[] = [];
  for (const { id, path, register } of registers) {
    const shown = visibleFields(register, debug);
    const fields =
      texts.get(register.fields) ??
      shown
        .map(({ name, description = '' }) => `${name} ${description}`)
        .join('\n')
        .toLowerCase();
    texts.set(register.fields, fields);
    entries.push({
      own: `${path} ${register.description ?? ''}`.toLowerCase(),
      fields,
      address: register.address.toString(16),
      fieldCount: isVisible(register, debug) ? shown.length : -1,
    });
    if (id % 512 === 511) yield { label: 'Indexing', done: id, total: registers.length };
  }
  return entries;
}

const indexes = new WeakMap<Catalog, Promise<Entry[]>[]>();

function indexOf(catalog: Catalog, debug: boolean): Promise<Entry[]> {
  const both = indexes.get(catalog) ?? [];
  indexes.set(catalog, both);
  return (both[Number(debug)] ??= drive(buildIndex(catalog, debug), {}));
}

function matcher(word: string): (entry: Entry) => boolean {
  const digits = /^(?:0x|@0x|@)0*([0-9a-f]+)$/.exec(word)?.[1];
  // A short address must be whole, or 0x1 would list a sixteenth of the map.
  if (digits) return ({ address }) => address === digits || (digits.length > 2 && address.startsWith(digits));
  const dot = word.lastIndexOf('.');
  const [holder, field] = dot > 0 ? [word.slice(0, dot), word.slice(dot + 1)] : [];
  return ({ own, fields }) =>
    own.includes(word) ||
    fields.includes(word) ||
    (holder !== undefined && own.includes(holder) && fields.includes(field ?? ''));
}

/** Every word must match. */
export async function findRegisters(
  catalog: Catalog,
  among: readonly RegisterNode[],
  search: string,
  debug: boolean,
): Promise<RegisterList> {
  const index = await indexOf(catalog, debug);
  const tests = search.toLowerCase().split(/\s+/).filter(Boolean).map(matcher);
  const [ids, fieldCounts]: [number[], number[]] = [[], []];
  const groups: RegisterList['groups'][number][] = [];
  let [addressDigits, width] = [0, 0];
  for (const { id, group, register } of among) {
    const entry = index[id];
    if (!entry || entry.fieldCount < 0 || !tests.every((test) => test(entry))) continue;
    if (groups.at(-1)?.path !== group.path) groups.push({ path: group.path, first: ids.length });
    ids.push(id);
    fieldCounts.push(entry.fieldCount);
    addressDigits = Math.max(addressDigits, entry.address.length);
    width = Math.max(width, register.width);
  }
  return { ids, fieldCounts, groups, addressDigits, width };
}

const MOST_RANKED = 2000;

/** Of what a search finds, the one whose own name is nearest to the last word. */
export async function findLikeliest(
  catalog: Catalog,
  search: string,
  debug: boolean,
): Promise<Target | undefined> {
  const { ids } = await findRegisters(catalog, catalog.registers, search, debug);
  const word = lastPart(search.trim().toLowerCase().split(/\s+/).at(-1) ?? '');
  const nodes = ids.slice(0, MOST_RANKED).flatMap((id) => catalog.registers[id] ?? []);
  const named = (test: (name: string) => boolean): Target | undefined => {
    const register = nodes.find(({ path }) => test(lastPart(path).toLowerCase()));
    if (register) return register;
    for (const node of nodes) {
      const field = visibleFields(node.register, debug).find(({ name }) => test(name.toLowerCase()));
      if (field) return fieldNode(node, field);
    }
    return undefined;
  };
  return (
    named((name) => name === word) ??
    named((name) => name.includes(word)) ??
    nodes.find(({ path }) => path.toLowerCase().includes(word)) ??
    nodes[0]
  );
}
