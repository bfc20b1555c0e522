// Compares three accounts of a round: the users', the chip's and the trace file's. Each finding is a sentence.

import type { TraceRecord } from '../../src-shared/api/records';
import { HALVES, HIDDEN, PORT, type Event } from './chip';

export interface Shown {
  name: string;
  value: number;
  /** The stretch of the chip's log in which it must have been sent. */
  from: number;
  to: number;
}

/** What the users asked for and were told. No two writes have the same value. */
export class Ledger {
  readonly asked = new Set<string>();
  readonly confirmed = new Set<string>();
  readonly shown: Shown[] = [];
  pops = 0;
}

/** `end` is the length of the file with this line in it. */
export type TraceLine = TraceRecord & { end: number };

export const keyOf = (name: string, value: number) => `${name}=0x${value.toString(16)}`;
export const nameOf = (path: string) => path.slice(path.lastIndexOf('.') + 1);
const keyOfRecord = ({ path, value }: TraceRecord) => keyOf(nameOf(path), Number(value));
const withSteps = (record: TraceRecord): TraceRecord[] => [
  record,
  ...(record.steps ?? []).flatMap(withSteps),
];

/** The requests that a write to the chip would fulfil. For `PAIR`, there is one for each half that changed. */
function requestsMet({ name, value, before = 0 }: Event) {
  if (name !== 'PAIR') return [keyOf(name, value)];
  const changed = Object.entries(HALVES).filter(([, lsb]) => ((value ^ before) >>> lsb) & 0xffff);
  return changed.map(([half, lsb]) => keyOf(half, (value >>> lsb) & 0xffff));
}

function* judgeWrites({ asked, confirmed }: Ledger, log: Event[]) {
  const taken = new Set<string>();
  for (const event of log.filter(({ op, name }) => op === 'took' && !PORT.includes(name))) {
    const keys = requestsMet(event);
    if (keys.length !== 1) yield `${keyOf(event.name, event.value)} changed ${keys.length} fields.`;
    for (const key of keys) {
      if (!asked.has(key)) yield `${key} was written, and nobody asked for it.`;
      if (taken.has(key)) yield `${key} was written twice.`;
      taken.add(key);
    }
  }
  for (const key of confirmed) if (!taken.has(key)) yield `${key} was confirmed, and never reached the chip.`;
}

function* judgeValues({ shown, pops }: Ledger, log: Event[]) {
  const places = new Map<string, number[]>();
  log.forEach(({ op, name, value }, at) => {
    const key = keyOf(name, value);
    if (op === 'sent' && !places.get(key)?.push(at)) places.set(key, [at]);
  });
  for (const { name, value, from, to } of shown) {
    if (!places.get(keyOf(name, value))?.some((at) => at >= from && at < to))
      yield `${keyOf(name, value)} was shown, and the chip did not send it then.`;
  }
  const popped = log.filter(({ op, name }) => op === 'sent' && name === 'FIFO').length;
  if (popped > pops) yield `The FIFO was read ${popped} times for ${pops} requests.`;
}

/**
 * In order, the chip must have taken each `ok` write, no `failed` one and nothing else, and only once its pending
 * line was in the file. An `unknown` write may be there or not, so both possibilities are followed.
 */
function* judgeTracedWrites(pending: TraceLine[], outcomes: Map<number, TraceRecord>, taken: Event[]) {
  let places = [0];
  for (const line of pending) {
    const status = outcomes.get(line.id)?.status;
    if (!status) yield `${keyOfRecord(line)} has no outcome in the trace.`;
    const after = places.flatMap((at) => {
      const event = taken[at];
      return event && keyOf(event.name, event.value) === keyOfRecord(line) && line.end <= event.traced!
        ? at + 1
        : [];
    });
    if (status === 'ok' && !after.length) {
      const next = JSON.stringify(taken[places.at(-1)!]);
      return yield `The trace has ${keyOfRecord(line)} as ok, where the chip has ${next}.`;
    }
    if (status !== 'failed') places = status === 'ok' ? after : [...new Set([...places, ...after])];
  }
  if (!places.includes(taken.length))
    yield `The trace lacks a write: ${JSON.stringify(taken[Math.max(...places)])}.`;
}

function* judgeTrace(lines: TraceLine[], log: Event[]) {
  const ended = lines.filter(({ status }) => status !== 'pending').flatMap(withSteps);
  const outcomes = new Map(ended.map((record) => [record.id, record]));
  for (const hidden of [false, true]) {
    const pending = lines.filter(
      ({ status, path }) => status === 'pending' && HIDDEN.includes(nameOf(path)) === hidden,
    );
    const taken = log.filter(({ op, name }) => op === 'took' && HIDDEN.includes(name) === hidden);
    yield* judgeTracedWrites(pending, outcomes, taken);
  }
  for (const record of ended) {
    if (record.op === 'write' && PORT.includes(nameOf(record.path)) && record.parent === undefined)
      yield `${keyOfRecord(record)} was written outside a sequence.`;
    if (record.op === 'read' && record.status !== 'ok' && record.value !== null)
      yield `The failed read of ${keyOfRecord(record)} has a value.`;
  }
  const sent = log.filter(({ op }) => op === 'sent').map(({ name, value }) => keyOf(name, value));
  let at = 0;
  for (const read of ended.filter(({ op, status, steps }) => op === 'read' && status === 'ok' && !steps)) {
    at = sent.indexOf(keyOfRecord(read), at) + 1;
    if (!at) return yield `The trace has a read of ${keyOfRecord(read)}, which the chip did not send then.`;
  }
}

export const judge = (ledger: Ledger, log: Event[], lines: TraceLine[]) => [
  ...judgeWrites(ledger, log),
  ...judgeValues(ledger, log),
  ...judgeTrace(lines, log),
];
