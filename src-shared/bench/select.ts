// What a key in the bench file stands for: one path, or a glob.

import { fieldKeys, fieldNode, registersUnder, type Catalog, type Target } from '../model/catalog';
import { resolvePath, resolveScope } from '../model/paths';
import { InputError } from '../util/errors';
import { isGlob, pathMatcher } from '../util/glob';

function matchGlob(catalog: Catalog, glob: string): Target[] {
  const matches = pathMatcher(glob);
  return catalog.registers.flatMap((node): Target[] => {
    if (matches(node.path)) return [node];
    const keys = fieldKeys(node.register);
    return node.register.fields
      .filter(
        ({ split }, i) =>
          matches(`${node.path}.${keys[i]}`) || (split && matches(`${node.group.path}.${keys[i]}`)),
      )
      .map((field) => fieldNode(node, field));
  });
}

/** Private fields count. A device or group stands for its registers. Only a glob may match nothing. */
export function selectTargets(catalog: Catalog, key: string): Target[] {
  if (isGlob(key)) return matchGlob(catalog, key);
  try {
    return [resolvePath(catalog, key, { debug: true })];
  } catch (error) {
    try {
      return registersUnder(resolveScope(catalog, key));
    } catch (scopeError) {
      throw scopeError instanceof InputError ? error : scopeError;
    }
  }
}
