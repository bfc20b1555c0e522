// Names the members of one scope, and folds `X[0]`, `X[1]`, … back into an array.

import { hex } from '../../util/bits';
import type { Losses } from '../writer';
import { identifier, uniqueNames } from '../xml/export';
import { branch, leaf, type Markup } from '../xml/markup';

export interface Member {
  readonly tag: 'peripheral' | 'cluster' | 'register' | 'field';
  readonly name: string;
  readonly offset: bigint;
  /** What the schema puts before and after the offset. */
  readonly head: readonly Markup[];
  readonly tail: readonly Markup[];
}

const OFFSET_TAGS = {
  peripheral: 'baseAddress',
  cluster: 'addressOffset',
  register: 'addressOffset',
  field: 'bitOffset',
};

const bodyOf = ({ tag, head, tail }: Member): string => [tag, ...head, ...tail].join('\n');

/** The members from `start` on that are the elements 0, 1, … of one array. */
function arrayAt(members: readonly Member[], start: number, first: Member) {
  const [, base] = /^([A-Za-z_]\w*)\[0\]$/.exec(first.name) ?? [];
  if (!base) return undefined;
  const step = (members[start + 1]?.offset ?? 0n) - first.offset;
  const body = bodyOf(first);
  const continues = (index: number, member = members[start + index]): boolean =>
    member?.name === `${base}[${index}]` &&
    member.offset === first.offset + BigInt(index) * step &&
    bodyOf(member) === body;
  let count = 1;
  if (step > 0n) while (continues(count)) count++;
  return { base, count, step: count > 1 ? step : 0n };
}

export function writeMembers(members: readonly Member[], owner: string, losses: Losses): Markup[] {
  const unique = uniqueNames();
  const written: Markup[] = [];
  for (let index = 0, first = members[0]; first; first = members[index]) {
    const { tag, offset, head, tail } = first;
    const array = arrayAt(members, index, first);
    const base = unique(array?.base ?? identifier(first.name));
    if (base !== (array?.base ?? first.name))
      losses.add('Names are changed into unique C identifiers', `${owner}.${first.name}`);
    written.push(
      branch(tag, [
        leaf('dim', array?.count),
        leaf('dimIncrement', array && hex(array.step)),
        leaf('name', array ? `${base}[%s]` : base),
        ...head,
        leaf(OFFSET_TAGS[tag], tag === 'field' ? `${offset}` : hex(offset)),
        ...tail,
      ]),
    );
    index += array?.count ?? 1;
  }
  return written;
}
