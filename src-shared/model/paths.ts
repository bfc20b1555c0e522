// From what a person typed to the one register or field that it names.

import { distance } from 'fastest-levenshtein';
import { InputError, listSome } from '../util/errors';
import {
  fieldKeys,
  fieldNode,
  isVisible,
  lastPart,
  registersUnder,
  visibleFields,
  type Catalog,
  type DeviceNode,
  type FieldNode,
  type GroupNode,
  type RegisterNode,
  type Target,
} from './catalog';
import type { Field } from './map';

export interface Lookup {
  readonly debug: boolean;
  /** Look only here, as a sequence does. */
  readonly device?: DeviceNode;
}

const hasTail = (path: string, tail: string): boolean => path === tail || path.endsWith(`.${tail}`);
const hasTailInAnyCase = (path: string, tail: string): boolean =>
  hasTail(path.toLowerCase(), tail.toLowerCase());

const lowerKeys = new WeakMap<readonly Field[], readonly string[]>();

function fieldsNamed(node: RegisterNode, name: string, debug: boolean): FieldNode[] {
  const { fields } = node.register;
  let keys = lowerKeys.get(fields);
  if (!keys) lowerKeys.set(fields, (keys = fieldKeys(node.register).map((key) => key.toLowerCase())));
  if (!keys.includes(name)) return [];
  return fields
    .filter((field, i) => keys[i] === name && (debug || !field.private))
    .map((f) => fieldNode(node, f));
}

/** Among several, a whole path wins, and then a tail in the same letter case. */
function narrow<T extends { readonly path: string }>(found: readonly T[], text: string): T[] {
  const unique = [...new Map(found.map((item) => [item.path, item])).values()];
  const tests = [
    (item: T) => item.path === text,
    (item: T) => item.path.toLowerCase() === text.toLowerCase(),
    (item: T) => hasTail(item.path, text),
  ];
  return tests.map((test) => unique.filter(test)).find((kept) => kept.length) ?? unique;
}

function search(catalog: Catalog, text: string, { debug, device }: Lookup, prefer: Target['kind']): Target[] {
  const name = lastPart(text).toLowerCase();
  const prefix = text.slice(0, Math.max(0, text.lastIndexOf('.')));
  const inScope = (node: RegisterNode) =>
    (!device || node.group.device === device) && isVisible(node.register, debug);
  const registersAt = (tail: string) =>
    (catalog.registersByName.get(lastPart(tail).toLowerCase()) ?? []).filter(
      (node) => inScope(node) && hasTailInAnyCase(node.path, tail),
    );
  const fieldsIn = (nodes: readonly RegisterNode[]) =>
    nodes.flatMap((node) => (inScope(node) ? fieldsNamed(node, name, debug) : []));
  const inGroups = () =>
    catalog.groups.filter((group) => prefix && hasTailInAnyCase(group.path, prefix)).flatMap(registersUnder);

  const groupFields = prefer === 'field' ? fieldsIn(inGroups()) : [];
  if (groupFields.length) return narrow(groupFields, text);

  const registers = registersAt(text);
  if (registers.some(({ path }) => path === text)) return narrow(registers, text);
  const fields = fieldsIn(prefix ? registersAt(prefix) : catalog.registers);
  const splitFields = fieldsIn(inGroups()).filter(({ slices }) => slices[0].field.split);
  const others = [...fields, ...splitFields].filter(
    ({ slices }) => !slices.some(({ node }) => registers.includes(node)),
  );
  if (registers.length || others.length) return narrow([...registers, ...others], text);

  // NI names a field by its group alone, and knows nothing of nested groups.
  const nested = inGroups().filter((node) => inScope(node) && lastPart(node.path).toLowerCase() === name);
  return narrow<Target>(nested.length ? nested : fieldsIn(inGroups()), text);
}

const MOST_NAMES_COMPARED = 20_000;

function nearest(catalog: Catalog, text: string, { debug, device }: Lookup): string[] {
  const name = lastPart(text.replaceAll('-', '.')).toLowerCase();
  const close: { path: string; gap: number }[] = [];
  const consider = (key: string, path: () => string) => {
    const lower = key.toLowerCase();
    const gap = lower.includes(name) && lower !== name ? 1 : distance(name, lower);
    if (gap <= Math.max(1, name.length / 3)) close.push({ path: path(), gap });
  };
  for (const node of catalog.registers.slice(0, MOST_NAMES_COMPARED)) {
    if ((device && node.group.device !== device) || !isVisible(node.register, debug)) continue;
    consider(lastPart(node.path), () => node.path);
    for (const field of visibleFields(node.register, debug))
      consider(field.name, () => fieldNode(node, field).path);
  }
  return [...new Set(close.sort((a, b) => a.gap - b.gap).map(({ path }) => path))].slice(0, 5);
}

function ambiguous(text: string, found: readonly { readonly path: string }[]): InputError {
  return new InputError(`"${text}" is ambiguous. It could be ${listSome(found.map(({ path }) => path))}.`);
}

const LONGEST_PATH = 1024;

export function resolvePath(catalog: Catalog, input: string, lookup: Lookup): Target {
  const text = input.trim();
  if (!text || text.length > LONGEST_PATH)
    throw new InputError(`A path has 1 to ${LONGEST_PATH} characters.`);
  let found = search(catalog, text, lookup, 'register');
  // NI's Device-Group-Field. Any of the three may itself hold a dash.
  const parts = text.split('-');
  for (let i = 1; i < Math.min(parts.length - 1, 8) && !found.length; i++) {
    for (let j = i + 1; j < Math.min(parts.length, 9) && !found.length; j++) {
      const dotted = [parts.slice(0, i), parts.slice(i, j), parts.slice(j)]
        .map((part) => part.join('-'))
        .join('.');
      found = search(catalog, dotted, lookup, 'field');
    }
  }
  if (found.length > 1) throw ambiguous(text, found);
  if (found[0]) return found[0];
  const near = nearest(catalog, text, lookup);
  const remedy = near.length ? `Did you mean ${near.join(', ')}?` : '"regbench map list" shows the names.';
  throw new InputError(`No register or field is named "${text}". ${remedy}`);
}

/** Finds one of a short list, such as the memories or the pins, by the same rules as any path. */
export function resolveAmong<T extends { readonly path: string }>(
  items: readonly T[],
  text: string,
  noun: string,
): T {
  const matches = items.filter(({ path }) => hasTailInAnyCase(path, text));
  const [found, ...others] = narrow(matches, text);
  if (found && others.length) throw ambiguous(text, [found, ...others]);
  if (found) return found;
  const known = items.length ? `Choose from ${listSome(items.map(({ path }) => path))}.` : 'There is none.';
  throw new InputError(`No ${noun} is named "${text}". ${known}`);
}

export const resolveScope = (catalog: Catalog, text: string): DeviceNode | GroupNode =>
  resolveAmong([...catalog.devices, ...catalog.groups], text, 'device or group');
