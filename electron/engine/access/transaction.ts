// Carries out reads and writes while their bridges are held. Sequences and hooks re-enter here.

import type { Outcome, TraceRecord } from '../../../src-shared/api/records';
import type { Direction, Pin } from '../../../src-shared/bench/bench';
import { aliasesOf, routeOf, wayTo, type Way } from '../../../src-shared/bench/route';
import type { Change } from '../../../src-shared/model/assignment';
import { fieldValue, registersOf, type RegisterNode, type Target } from '../../../src-shared/model/catalog';
import { masksOf } from '../../../src-shared/model/masks';
import type { PinLevel } from '../../../src-shared/script/syntax';
import { covers, hex, ones, overlay } from '../../../src-shared/util/bits';
import { messageOf, throwIfCancelled } from '../../../src-shared/util/errors';
import type { Delivery } from '../../transport/bus';
import { planReads, runsOf, type Batch } from './bursts';
import { requireWriteMode, type Context } from './context';
import { joinWords, outcomeOf, readRuns, wordOf, writeRuns } from './direct';
import type { Run } from './frame';
import { mayHaveWritten, runSequence, withHooks } from './nested';
import { drivePin } from './pins';
import { checkComposed, composeWrite, needsRead } from './plan';
import { afterRead, afterWrite, drifted, NOTHING_KNOWN, withoutBeliefs } from './predict';
import { inTransferOrder, readChanges, wantRead, whyNotRead } from './reach';
import type { StepIo } from './step-runner';

export interface WriteOutcome {
  readonly node: RegisterNode;
  readonly value: bigint;
  readonly status: Delivery;
}

export function valueOfTarget(target: Target, values: ReadonlyMap<RegisterNode, bigint>): bigint {
  const known = (node: RegisterNode) => {
    const value = values.get(node);
    return value === undefined ? undefined : { value, mask: -1n };
  };
  const value = target.kind === 'register' ? values.get(target) : fieldValue(target, known);
  if (value === undefined) throw new Error(`${target.path} was not read.`);
  return value;
}

const nested = (context: Context): StepIo => new Transaction(context);

export class Transaction implements StepIo {
  constructor(readonly context: Context) {}

  /** Reads in the order given, in bursts where that order allows. */
  async read(nodes: readonly RegisterNode[], via?: string): Promise<Map<RegisterNode, bigint>> {
    const { wiring, bridge } = this.context;
    const wanted = nodes.map((node) => wantRead(wiring, node, via));
    const values = new Map<RegisterNode, bigint>();
    for (const batch of planReads(wanted, bridge)) await this.readBatch(batch, values);
    return values;
  }

  async readTarget(target: Target, via?: string): Promise<bigint> {
    const nodes = inTransferOrder(this.context.wiring, registersOf(target), (node) => node);
    return valueOfTarget(target, await this.read(nodes, via));
  }

  async readBatch(batch: Batch, values: Map<RegisterNode, bigint>): Promise<void> {
    const { context } = this;
    const [{ node }] = batch;
    throwIfCancelled(context.signal);
    const record = this.open('read', node);
    try {
      await withHooks(context, nested, node, record, 'read', () => this.fetch(batch, record, values));
    } catch (error) {
      const arrived = record.value !== null;
      if (!arrived) for (const each of batch) this.readFailed(each.node, error);
      context.recorder.close(record, arrived ? 'ok' : 'failed', context.parent, error);
      throw error;
    }
    context.recorder.close(record, 'ok', context.parent);
    for (const { node: other } of batch.slice(1)) {
      const own = Object.assign(this.open('read', other), {
        bridge: record.bridge,
        via: record.via,
        burst: record.id,
      });
      this.learnRead(other, own, valueOfTarget(other, values));
      context.recorder.close(own, 'ok', context.parent);
    }
  }

  async writeChanges(changes: readonly Change[], via?: string): Promise<WriteOutcome[]> {
    const outcomes: WriteOutcome[] = [];
    for (const change of changes) outcomes.push(await this.write(change, via));
    return outcomes;
  }

  /** `onReached` is called if the write got to the chip, or may have. */
  async write(change: Change, via?: string, onReached?: (change: Change) => void): Promise<WriteOutcome> {
    const { context } = this;
    const { node, bits, fields } = change;
    requireWriteMode(context, node.path);
    const way = wayTo(context.wiring, node, 'write', via);
    if (needsRead(node.register, bits)) {
      // An interface that only writes may still be paired with one that reads.
      const reader = [via, undefined].findIndex((each) => !whyNotRead(context.wiring, node, each));
      if (reader >= 0) await this.read([node], reader ? undefined : via);
    }
    const planned = this.compose(change);
    planned.warnings.forEach(context.warn);

    const record = this.open('write', node);
    if (fields.length) record.fields = fields;
    if (bits.mask !== ones(node.register.width)) record.mask = hex(bits.mask);
    let status: Outcome = 'failed';
    try {
      return await withHooks(context, nested, node, record, 'write', async () => {
        // A hook may have changed this very register.
        const { value } = record.steps ? this.compose(change) : planned;
        const firstStep = record.steps?.length ?? 0;
        record.value = hex(value);
        try {
          status = await this.send(node, way, record, value);
        } catch (error) {
          status = mayHaveWritten(record.steps?.slice(firstStep)) ? 'unknown' : outcomeOf(error);
          this.writeFailed(node, status, error);
          throw error;
        }
        this.learnWrite(node, value);
        return { node, value, status };
      });
    } catch (error) {
      record.error = messageOf(error);
      throw error;
    } finally {
      if (status !== 'failed') onReached?.(change);
      context.recorder.close(record, status, context.parent);
    }
  }

  /** Writes only if the target may hold something else. */
  async select(target: Target, changes: readonly Change[]): Promise<void> {
    const { mirror } = this.context;
    const holds = ({ node, bits }: Change) => {
      const known = overlay(mirror.get(node).held, mirror.get(node).blind);
      const steady =
        !(masksOf(node.register).volatile & bits.mask) && mirror.isSelected(node.group.device, target.path);
      return steady && covers(known.mask, bits.mask) && (known.value & bits.mask) === bits.value;
    };
    if (changes.every(holds)) return;
    await this.writeChanges(changes);
    for (const { node } of changes) mirror.markSelected(node.group.device, target.path);
  }

  setPin(pin: Pin, level: PinLevel): Promise<Delivery> {
    return drivePin(this.context, pin, level);
  }

  private open(op: Direction, node: RegisterNode): TraceRecord {
    const { recorder, origin, parent, mirror } = this.context;
    const record = recorder.open(origin, op, node.path, parent);
    record.address = hex(node.register.address);
    const { shown, blind } = mirror.get(node);
    const previous = blind.mask ? overlay(blind, shown) : shown;
    if (previous.mask === masksOf(node.register).all) record.previous = hex(previous.value);
    return record;
  }

  private compose({ node, bits }: Change) {
    const known = this.context.mirror.get(node);
    const composed = composeWrite(node, bits, known);
    if (!this.context.rehearsal) checkComposed(node, bits, composed.value, known);
    return composed;
  }

  private async fetch(batch: Batch, record: TraceRecord, values: Map<RegisterNode, bigint>): Promise<void> {
    const { context } = this;
    const [{ node, way }, ...rest] = batch;
    if (way.kind === 'indirect') {
      values.set(node, await runSequence(context, nested, node, record, way));
    } else {
      const wordsIn = (each: Way) => (each.kind === 'direct' ? each.words : []);
      const runs: Run[] = rest.length
        ? [[...way.words, ...rest.flatMap((each) => wordsIn(each.way))]]
        : runsOf(context.bridge(way.link.bridge), way.link, way.words, 'read');
      const words = await readRuns(context, record, way.link, runs);
      for (const each of batch)
        values.set(each.node, joinWords(wordsIn(each.way), words, each.node.register.width));
    }
    this.learnRead(node, record, valueOfTarget(node, values));
  }

  private async send(node: RegisterNode, way: Way, record: TraceRecord, value: bigint): Promise<Delivery> {
    const { context } = this;
    throwIfCancelled(context.signal);
    if (way.kind === 'direct') {
      const runs = runsOf(context.bridge(way.link.bridge), way.link, way.words, 'write');
      return writeRuns(context, record, way.link, runs, wordOf(value));
    }
    context.recorder.intend(record);
    await runSequence(context, nested, node, record, way, value);
    return record.steps?.some(({ status }) => status === 'sent') ? 'sent' : 'ok';
  }

  private learnRead(node: RegisterNode, record: TraceRecord, value: bigint): void {
    const { mirror, wiring, surprised } = this.context;
    const [before, masks, time] = [mirror.get(node), masksOf(node.register), Date.now()];
    const mask = drifted(before, masks, value);
    if (mask) surprised({ node, expected: before.held.value, actual: value, mask });
    record.value = hex(value);
    mirror.set(node, afterRead(before, masks, value, time));
    mirror.remember(node, { time, op: 'read', value });
    if (readChanges(wiring, node)) this.doubtAliases(node);
  }

  private learnWrite(node: RegisterNode, value: bigint): void {
    const { mirror, inSequence } = this.context;
    const [masks, time] = [masksOf(node.register), Date.now()];
    mirror.set(node, afterWrite(mirror.get(node), masks, value, time));
    mirror.remember(node, { time, op: 'write', value });
    this.forgetAliases(node);
    // Any ordinary write may be a soft reset that the map does not mark, and a reset selects another page.
    const ordinary = !inSequence && routeOf(this.context.wiring, node.group).kind === 'direct';
    if (ordinary || masks.selfClearing & value) mirror.doubtSelections(node.group.device);
  }

  private doubtAliases(node: RegisterNode): void {
    const { mirror, wiring } = this.context;
    for (const alias of aliasesOf(wiring, node)) mirror.set(alias, withoutBeliefs(mirror.get(alias)));
  }

  /** A read-only register that shares the address of a write-only one has not been touched. */
  private forgetAliases(node: RegisterNode): void {
    const { mirror, wiring } = this.context;
    for (const alias of aliasesOf(wiring, node))
      if (masksOf(alias.register).writable) mirror.set(alias, NOTHING_KNOWN);
  }

  private readFailed(node: RegisterNode, error: unknown): void {
    const { mirror, wiring } = this.context;
    const known = mirror.get(node);
    mirror.set(node, {
      ...(readChanges(wiring, node) ? withoutBeliefs(known) : known),
      failure: messageOf(error),
    });
    mirror.doubtSelections(node.group.device);
  }

  private writeFailed(node: RegisterNode, status: Outcome, error: unknown): void {
    const { mirror } = this.context;
    mirror.set(node, {
      ...(status === 'unknown' ? NOTHING_KNOWN : mirror.get(node)),
      failure: messageOf(error),
    });
    if (status === 'unknown') this.forgetAliases(node);
    mirror.doubtSelections(node.group.device);
  }
}
