// When a trigger fires. Pure.

import Big from 'big.js';
import type { Trigger } from '../../../src-shared/api/watch';
import { valueFor } from '../../../src-shared/model/assignment';
import { shapeOf, type Target } from '../../../src-shared/model/catalog';
import {
  canonicalDecimal,
  decode,
  decodeNumber,
  isDecimal,
  type Shape,
} from '../../../src-shared/model/values';

export interface BoundTrigger {
  readonly trigger: Trigger;
  /** Such as `is above 30 °C`. */
  readonly text: string;
  /** `before` is the last value that was read in this run, if any. */
  fires(raw: bigint, before: bigint | undefined): boolean;
}

const withUnit = ({ unit }: Shape, text: string): string =>
  unit && isDecimal(text) ? `${text} ${unit}` : text;

export const shownText = (shape: Shape, raw: bigint): string => withUnit(shape, decode(shape, raw));

/** A condition fires when it begins to hold, and not again until it has ceased to. */
const onEntering =
  (holds: (raw: bigint) => boolean): BoundTrigger['fires'] =>
  (raw, before) =>
    holds(raw) && (before === undefined || !holds(before));

/** Throws an InputError for a value that the target cannot have. */
export function bindTrigger(target: Target, trigger: Trigger): BoundTrigger {
  if (trigger.when === 'changes')
    return { trigger, text: 'changes', fires: (raw, before) => before !== undefined && raw !== before };
  const shape = shapeOf(target);
  const exact = () => valueFor(target, trigger.value, trigger.decoded ? 'decoded' : 'raw', 'read');
  if (trigger.when === 'equals') {
    const wanted = exact();
    return {
      trigger,
      text: `equals ${shownText(shape, wanted)}`,
      fires: onEntering((raw) => raw === wanted),
    };
  }
  // A limit may lie between two steps of the field.
  const typed = trigger.value.trim();
  const limit = trigger.decoded && isDecimal(typed) ? canonicalDecimal(typed) : decodeNumber(shape, exact());
  const side = trigger.when === 'above' ? 1 : -1;
  return {
    trigger,
    text: `is ${trigger.when} ${withUnit(shape, limit)}`,
    fires: onEntering((raw) => new Big(decodeNumber(shape, raw)).cmp(limit) === side),
  };
}
