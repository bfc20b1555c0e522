// One caller's way to the chip: validates, waits its turn, then hands over to a Transaction.

import type { Bench, Pin } from '../../../src-shared/bench/bench';
import { wayTo } from '../../../src-shared/bench/route';
import { requireReadable, type Change } from '../../../src-shared/model/assignment';
import { registersOf, type RegisterNode, type Target } from '../../../src-shared/model/catalog';
import type { PinLevel } from '../../../src-shared/script/syntax';
import { InputError } from '../../../src-shared/util/errors';
import type { Delivery } from '../../transport/bus';
import type { Caller } from '../caller';
import type { Connection } from '../connection';
import { breathe } from '../timing';
import type { Context } from './context';
import { bridgesFor, bySplitField, inTransferOrder, wantRead } from './reach';
import { rehearse, type Stage } from './rehearsal';
import type { StepIo } from './step-runner';
import { Transaction, valueOfTarget, type OnReached, type WriteOutcome } from './transaction';
import { verifyWrite } from './verify';

export interface WriteOptions {
  readonly via?: string;
  readonly verify?: boolean;
  readonly onReached?: OnReached;
}

/** Two fields of one register share a read, or clearing on read would lose the second. Naming one twice reads twice. */
export async function readTargets(
  transaction: Transaction,
  targets: readonly Target[],
  via?: string,
): Promise<bigint[]> {
  const rounds: Map<string, Target>[] = [];
  for (const target of targets) {
    const round = rounds.at(-1);
    if (round && !round.has(target.path)) round.set(target.path, target);
    else rounds.push(new Map([[target.path, target]]));
  }
  const results: bigint[] = [];
  for (const round of rounds) {
    const own = [...round.values()];
    const nodes = own.flatMap((target) =>
      inTransferOrder(transaction.context.wiring, registersOf(target), (node) => node),
    );
    const values = await transaction.read([...new Set(nodes)], via);
    for (const target of own) results.push(valueOfTarget(target, values));
  }
  return results;
}

/** Tied to one bench and one connection: work that outlives either fails, and never resumes on the next. */
export class Access implements StepIo {
  constructor(
    readonly bench: Bench,
    readonly context: Context,
    private readonly connection: Connection,
    private readonly caller: Caller,
    private readonly currentBench: () => Bench | undefined,
  ) {}

  get isCurrent(): boolean {
    return this.connection.isOpen && this.currentBench() === this.bench;
  }

  get stage(): Stage {
    const { wiring, mirror, bridge, isReadOnly } = this.context;
    return { wiring, mirror, bridge, isReadOnly };
  }

  /** Holds these bridges from the start of `work` to its end. */
  async onBridges<T>(bridges: readonly string[], work: (transaction: Transaction) => Promise<T>): Promise<T> {
    await breathe();
    return this.connection.run(bridges, this.caller, () => {
      if (this.currentBench() !== this.bench)
        throw new InputError('The bench was reloaded while this was waiting, so it was dropped.');
      return work(new Transaction(this.context));
    });
  }

  holding(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    return this.onBridges(Object.keys(this.bench.bridges), work);
  }

  /** Holds every bridge that these registers need. */
  exclusive<T>(nodes: readonly RegisterNode[], work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.onBridges(bridgesFor(this.bench, nodes), work);
  }

  async read(targets: readonly Target[], via?: string): Promise<bigint[]> {
    targets.forEach(requireReadable);
    const nodes = targets.flatMap(registersOf);
    const plain = nodes
      .map((node) => wantRead(this.bench, node, via))
      .every(({ way, node }) => way.kind === 'direct' && !this.bench.hooks.has(node));
    if (!plain) await rehearse(this.stage, (transaction) => readTargets(transaction, targets, via));
    return this.exclusive(nodes, (transaction) => readTargets(transaction, targets, via));
  }

  async readTarget(target: Target, via?: string): Promise<bigint> {
    const [value] = await this.read([target], via);
    if (value === undefined) throw new Error(`${target.path} was not read.`);
    return value;
  }

  /** `changes` holds at most one change for each register. */
  async writeChanges(
    changes: readonly Change[],
    options: WriteOptions = {},
  ): Promise<(WriteOutcome & { verified?: boolean })[]> {
    const { via, verify, onReached } = options;
    const nodes = changes.map(({ node }) => node);
    // One plain write refuses before its own transfer. With more, the last might be refused after the first was made.
    const plain =
      nodes.length === 1 &&
      nodes.every(
        (node) => wayTo(this.bench, node, 'write', via).kind === 'direct' && !this.bench.hooks.has(node),
      );
    if (!plain) await rehearse(this.stage, (transaction) => transaction.writeChanges(changes, via));
    return this.exclusive(nodes, async (transaction) => {
      const outcomes: (WriteOutcome & { verified?: boolean })[] = [];
      for (const parts of bySplitField(this.bench, changes)) {
        const written = await transaction.writeTogether(parts, via, onReached);
        for (const [index, outcome] of written.entries()) {
          const change = verify ? parts[index] : undefined;
          outcomes.push(
            change ? { ...outcome, verified: await verifyWrite(transaction, change, via) } : outcome,
          );
        }
      }
      return outcomes;
    });
  }

  select(target: Target, changes: readonly Change[]): Promise<void> {
    return this.exclusive(registersOf(target), (transaction) => transaction.select(target, changes));
  }

  setPin(pin: Pin, level: PinLevel): Promise<Delivery> {
    return this.onBridges([pin.bridge], (transaction) => transaction.setPin(pin, level));
  }
}
