// What the checks exercised, and why they did not exercise the rest.

import type { CheckName, Coverage, CoverageGap } from '../../../src-shared/api/checks';
import type { MemoryNode, RegisterNode } from '../../../src-shared/model/catalog';
import type { Field } from '../../../src-shared/model/map';
import { fieldsOrWhole } from '../../../src-shared/model/masks';
import { isWritable } from '../../../src-shared/model/policy';
import { covers, extract, hex, maskOf, type Bits } from '../../../src-shared/util/bits';
import { listSome } from '../../../src-shared/util/errors';
import type { Task } from '../../../src-shared/util/task';
import { bitsText } from './diagnose';
import { bitsIn } from './patterns';
import type { Scope } from './scope';
import type { Omission } from './subject';

interface Seen {
  high: bigint;
  low: bigint;
  readonly values: Map<Field, Set<bigint>>;
}

type Reason = Omission & { readonly check: CheckName };

export class Tally {
  private readonly seen = new Map<RegisterNode, Seen>();
  private readonly words = new Map<MemoryNode, number>();
  private readonly reasons = new Map<RegisterNode | MemoryNode, Reason[]>();

  /** These bits were held against a reading. */
  compared(node: RegisterNode, { value, mask }: Bits): void {
    const seen: Seen = this.seen.get(node) ?? { high: 0n, low: 0n, values: new Map() };
    this.seen.set(node, seen);
    seen.high |= value & mask;
    seen.low |= ~value & mask;
    for (const field of node.register.fields) {
      if (field.labels && covers(mask, maskOf(field)))
        seen.values.set(field, (seen.values.get(field) ?? new Set<bigint>()).add(extract(value, field)));
    }
  }

  comparedWords(node: MemoryNode, count: number): void {
    this.words.set(node, Math.max(this.words.get(node) ?? 0, count));
  }

  omit(check: CheckName, node: RegisterNode | MemoryNode, omissions: readonly Omission[]): void {
    if (omissions.length)
      this.reasons.set(node, [
        ...(this.reasons.get(node) ?? []),
        ...omissions.map((each) => ({ ...each, check })),
      ]);
  }

  /** With `from`, that check's reason alone. Otherwise that of a check which writes says more than that of `reset`. */
  private reasonFor(node: RegisterNode | MemoryNode, mask: bigint, from?: CheckName): string | undefined {
    const reasons =
      this.reasons.get(node)?.filter((each) => each.mask & mask && each.check === (from ?? each.check)) ?? [];
    return (reasons.find(({ check }) => check !== 'reset') ?? reasons[0])?.reason;
  }

  *summarise(scope: Scope, checks: readonly CheckName[], stopped: boolean): Task<Coverage> {
    const share = () => ({ exercised: 0, total: 0 });
    const shares = {
      registers: share(),
      bits: share(),
      toggled: share(),
      listValues: share(),
      memoryWords: share(),
    };
    const add = (name: keyof typeof shares, exercised: number, total: number) => {
      shares[name].exercised += exercised;
      shares[name].total += total;
    };
    const exercised: Coverage['exercised'][number][] = [];
    const gaps: CoverageGap[] = [];
    const unreached = stopped ? 'the run stopped first' : 'none of these checks covers it';
    const flipper = checks.find((check) => check === 'bit-bash' || check === 'access');

    for (const [index, node] of scope.registers.entries()) {
      const { high = 0n, low = 0n, values } = this.seen.get(node) ?? {};
      const fields = fieldsOrWhole(node.register).filter(
        (field) => (scope.debug || !field.private) && scope.chosenBits(node) & maskOf(field),
      );
      const mine = fields.reduce((mask, field) => mask | maskOf(field), 0n);
      const [compared, toggled] = [(high | low) & mine, high & low & mine];
      const byReason = new Map<string, { mask: bigint; lists: string[] }>();
      for (const field of fields) {
        const mask = maskOf(field);
        const labels = field.split ? [] : (field.labels ?? []);
        const missed = labels.filter(({ value }) => !values?.get(field)?.has(value));
        add('listValues', labels.length - missed.length, labels.length);
        if (covers(toggled, mask) && !missed.length) continue;
        const why =
          this.reasonFor(node, mask, flipper) ??
          (compared & mask ? whyOneLevel(field, flipper !== undefined, stopped) : unreached);
        const gap = byReason.get(why) ?? { mask: 0n, lists: [] };
        byReason.set(why, {
          mask: gap.mask | (mask & ~toggled),
          lists: missed.length
            ? [...gap.lists, `${field.name} = ${listSome(missed.map(({ label }) => label))}`]
            : gap.lists,
        });
      }
      for (const [reason, { mask, lists }] of byReason)
        gaps.push({ path: node.path, what: [mask ? bitsText(mask) : [], lists].flat().join('; '), reason });
      add('registers', Number(compared !== 0n), 1);
      add('bits', bitsIn(compared).length, bitsIn(mine).length);
      add('toggled', bitsIn(toggled).length, bitsIn(mine).length);
      if (compared) exercised.push({ path: node.path, compared: hex(compared), toggled: hex(toggled) });
      if (index % 256 === 255) yield { label: 'Counting', done: index, total: scope.registers.length };
    }
    for (const node of scope.memories) {
      const [done, { words }] = [this.words.get(node) ?? 0, node.memory];
      add('memoryWords', done, words);
      if (done < words)
        gaps.push({
          path: node.path,
          what: `words ${done} to ${words - 1}`,
          reason: this.reasonFor(node, -1n) ?? unreached,
        });
    }
    return { ...shares, exercised, gapCount: gaps.length, gaps };
  }
}

function whyOneLevel({ policy, constraint }: Field, flips: boolean, stopped: boolean): string {
  if (!flips) return 'compared, but none of these checks flips it';
  if (stopped) return 'compared, but the run stopped';
  if (!isWritable(policy)) return 'read-only, so compared at one value';
  return constraint
    ? 'compared, but its constraint allows no other value'
    : 'compared, but no write takes it there';
}
