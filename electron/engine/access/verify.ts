import type { Change } from '../../../src-shared/model/assignment';
import { masksOf } from '../../../src-shared/model/masks';
import { hex, maskOf } from '../../../src-shared/util/bits';
import { listSome, MismatchError } from '../../../src-shared/util/errors';
import { whyNotRead } from './reach';
import type { Transaction } from './transaction';

/** Reads back a write that has just been made. False when that would do harm or prove nothing. */
export async function verifyWrite(
  transaction: Transaction,
  { node, bits }: Change,
  via?: string,
): Promise<boolean> {
  const { wiring, mirror } = transaction.context;
  const masks = masksOf(node.register);
  const { held } = mirror.get(node);
  // The mirror cannot know whether a write-once field took the write, but the user wants it to have.
  const expected = (held.value & ~masks.once) | (bits.value & masks.once);
  const steady = masks.readable & masks.writable & ~(masks.volatile | masks.selfClearing | masks.writeOnly);
  // A flag that the write left alone is as the chip has set it, whatever it was when last read.
  const { onWrite: on } = masks;
  const leftAlone =
    ((on['one-clears'] | on['one-sets'] | on['one-toggles']) & ~bits.value) |
    ((on['zero-clears'] | on['zero-sets'] | on['zero-toggles']) & bits.value);
  const mask = bits.mask & steady & ~leftAlone & (held.mask | masks.once);
  if (!mask || whyNotRead(wiring, node, via)) return false;

  const actual = await transaction.readTarget(node, via);
  const wrong = (actual ^ expected) & mask;
  if (!wrong) return true;
  const { fields, width } = node.register;
  const names = fields.filter((field) => maskOf(field) & wrong && !field.private).map(({ name }) => name);
  const where = names.length ? ` (${listSome(names)})` : '';
  throw new MismatchError(
    `${node.path}: the write did not hold. It reads ${hex(actual, width)}, not ${hex(actual ^ wrong, width)}${where}.`,
  );
}
