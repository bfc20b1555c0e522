import type { XmlElement } from '../xml/element';
import type { Repeat } from '../xml/layout';
import { Mistake } from '../xml/problems';
import type { Scope } from './scope';

const MAX_DIMENSIONS = 16;

/**
 * Lays an array out as C does, with the last index moving fastest. `step` gives the distance in bits for an
 * array that states no stride, and a stated one counts in `unit`s. A `dim` of 0 is how tools say "no array".
 */
export function repeatOf(
  element: XmlElement,
  scope: Scope,
  unit: bigint,
  step: () => bigint,
): Repeat | undefined {
  const array = element.child('array') ?? element;
  const sizes = array.all('dim').flatMap((dim) => (dim.text && Number(scope.integer(dim))) || []);
  if (!sizes.length) return undefined;
  if (sizes.some((size) => size < 0)) throw new Mistake(array, 'A <dim> is negative');
  if (sizes.length > MAX_DIMENSIONS)
    throw new Mistake(array, `There are more than ${MAX_DIMENSIONS} dimensions`);
  const tag = ['stride', 'bitStride'].find((name) => array.child(name));
  return {
    count: sizes.reduce((product, size) => product * size),
    stride: tag ? scope.number(array, tag, 1n) * unit : step(),
    name(template, index) {
      let suffix = '';
      sizes.reduceRight((rest, size) => {
        suffix = `[${rest % size}]${suffix}`;
        return Math.floor(rest / size);
      }, index);
      return template + suffix;
    },
  };
}
