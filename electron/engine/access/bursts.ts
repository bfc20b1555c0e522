// Packs words and registers into the fewest transfers that the chip and the bridge allow. Pure.

import type { Direction, Link } from '../../../src-shared/bench/bench';
import { bytesIn, stride, type Word } from '../../../src-shared/bench/layout';
import type { Way } from '../../../src-shared/bench/route';
import { commandLayout } from '../../../src-shared/bench/spi';
import type { RegisterNode } from '../../../src-shared/model/catalog';
import type { Bridge } from '../../transport/bus';
import type { Run } from './frame';

/** How many data bytes fit in one transfer that begins with `word`. */
export function roomFor(bridge: Bridge, { bus }: Link, word: Word, direction: Direction): number {
  if (bus.kind === 'memory') return (bridge.memory?.maxCount(bytesIn(word)) ?? 0) * bytesIn(word);
  if (bus.kind === 'i2c') {
    return direction === 'read'
      ? (bridge.i2c?.maxRead ?? 0)
      : (bridge.i2c?.maxWrite ?? 0) - word.addressBytes;
  }
  const overhead =
    Math.floor(commandLayout(bus.format, word.width).bits / 8) +
    (direction === 'read' ? bus.format.dummyBytes : 0);
  return (bridge.spi?.maxTransfer ?? 0) - overhead;
}

/** Whether the chip would go on from `last` to `next` within one transfer. */
export function continues(link: Link, last: Word, next: Word): boolean {
  const { bus } = link;
  if (!link.autoIncrement || next.address !== last.address + stride(last, link)) return false;
  if (bus.kind === 'spi' && (bus.format.readInNextFrame || commandLayout(bus.format, last.width).bits % 8))
    return false;
  if (bus.kind === 'memory' && stride(last, link) !== BigInt(bytesIn(last))) return false;
  const countsBytes = bus.kind === 'i2c' && link.addressing === 'byte';
  return next.addressBytes === last.addressBytes && (countsBytes || next.width === last.width);
}

const sizeOf = (words: readonly Word[]): number => words.reduce((sum, word) => sum + bytesIn(word), 0);

/** The transfers of one register, in the order in which they are made. */
export function runsOf(bridge: Bridge, link: Link, words: Run, direction: Direction): Run[] {
  if (words.length === 1) return [words];
  if (link.transferOrder === 'descending') return words.map((word): Run => [word]).reverse();
  const runs: [Word, ...Word[]][] = [];
  for (const word of words) {
    const run = runs.at(-1);
    const fits = run && sizeOf(run) + bytesIn(word) <= roomFor(bridge, link, run[0], direction);
    if (fits && continues(link, run.at(-1) ?? run[0], word)) run.push(word);
    else runs.push([word]);
  }
  return runs;
}

export interface Wanted {
  readonly node: RegisterNode;
  readonly way: Way;
  /** It has hooks, or a read changes it, so it shares a transfer with no other register. */
  readonly alone: boolean;
}

/** One register, or several direct ones that make a single burst. */
export type Batch = readonly [Wanted, ...Wanted[]];

const splitKeys = ({ group, register }: RegisterNode): string[] =>
  register.fields.flatMap(({ split, name }) => (split ? `${group.path}.${name}` : []));

/** Cuts a list only between items that share no split field. */
export function clusters<T>(items: readonly T[], nodesOf: (item: T) => readonly RegisterNode[]): T[][] {
  const keys = items.map((item) => nodesOf(item).flatMap(splitKeys));
  const lastUse = new Map(keys.flatMap((own, i) => own.map((key) => [key, i] as const)));
  const found: T[][] = [];
  let reach = -1;
  items.forEach((item, i) => {
    if (i > reach) found.push([]);
    found.at(-1)?.push(item);
    reach = Math.max(reach, ...(keys[i] ?? []).map((key) => lastUse.get(key) ?? i));
  });
  return found;
}

const bytesOf = ({ way }: Wanted): number => (way.kind === 'direct' ? sizeOf(way.words) : Infinity);

const isWhole = ({ way, alone }: Wanted): boolean =>
  !alone &&
  way.kind === 'direct' &&
  way.words.every((word, i) => i === 0 || continues(way.link, way.words[i - 1] ?? word, word));

function follows(last: Wanted, next: Wanted): boolean {
  const [a, b] = [last.way, next.way];
  if (
    a.kind !== 'direct' ||
    b.kind !== 'direct' ||
    a.link !== b.link ||
    a.link.transferOrder === 'descending'
  )
    return false;
  return continues(a.link, a.words.at(-1) ?? a.words[0], b.words[0]) && isWhole(last) && isWhole(next);
}

/** Keeps the order given. A burst covers only what was asked for, and never parts a split field that could fit in one. */
export function planReads(wanted: readonly Wanted[], bridgeOf: (name: string) => Bridge): Batch[] {
  if (wanted.length === 1) return wanted.map((only) => [only]);
  const batches: [Wanted, ...Wanted[]][] = [];
  let room = 0;
  let capacity = 0;
  for (const cluster of clusters(wanted, ({ node }) => [node])) {
    const size = cluster.reduce((sum, item) => sum + bytesOf(item), 0);
    if (size > room && size <= capacity) room = 0;
    for (const item of cluster) {
      const batch = batches.at(-1);
      const { way } = item;
      if (batch && bytesOf(item) <= room && follows(batch.at(-1) ?? batch[0], item)) {
        batch.push(item);
      } else {
        batches.push([item]);
        room = capacity =
          way.kind === 'direct' ? roomFor(bridgeOf(way.link.bridge), way.link, way.words[0], 'read') : 0;
      }
      room -= bytesOf(item);
    }
  }
  return batches;
}
