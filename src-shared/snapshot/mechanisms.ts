import type { Wiring } from '../bench/bench';
import { stepsOf } from '../bench/sequences';
import type { FieldNode, RegisterNode } from '../model/catalog';
import { flatten, settingsOf } from '../script/steps';
import { maskOf } from '../util/bits';

function mechanismBits({ routes, hooks }: Wiring): Map<RegisterNode, bigint> {
  const sequences = new Set(
    [...routes.values()].flatMap((route) => (route.kind === 'indirect' ? [route.sequence] : [])),
  );
  const hookSteps = [...new Set([...hooks.values()].flat())].flatMap(({ steps }) =>
    flatten(Object.values(steps).flat()),
  );
  const bits = new Map<RegisterNode, bigint>();
  for (const { location } of [...[...sequences].flatMap(stepsOf), ...hookSteps].flatMap(settingsOf)) {
    if (location.kind === 'register') bits.set(location, -1n);
    for (const { node, field } of location.kind === 'field' ? location.slices : [])
      bits.set(node, (bits.get(node) ?? 0n) | maskOf(field));
  }
  return bits;
}

/** Tells whether sequences or hooks write a field: an index, a command, a page or a key. Merely reading may change those. */
export function mechanismTest(wiring: Wiring): (field: FieldNode) => boolean {
  const bits = mechanismBits(wiring);
  return ({ slices }) => slices.some(({ node, field }) => (bits.get(node) ?? 0n) & maskOf(field));
}
