// Walks lines without parsing them, which is several times faster and enough to count and filter.

import type { TraceRecord } from '../../../src-shared/api/records';
import { parseHeader, parseRecord, type Header } from './format';
import { utf8 } from './source';

/** The start of a record. Its strings point into the chunk, so keeping one keeps the chunk. */
export interface Head {
  readonly id: number;
  /** In UTC with milliseconds, so that it sorts as text. */
  readonly time: string;
  readonly origin: string;
  readonly op: string;
  readonly path: string;
  readonly value?: string;
  readonly previous?: string;
  readonly status: string;
  readonly parent?: number;
  /** The whole line, as Latin-1, when it has steps. */
  readonly withSteps?: string;
}

export interface Visitor {
  record(head: Head, start: number, end: number): void;
  damaged?(): void;
}

// The order in which Regbench writes the keys. A line in any other form is parsed.
const HEAD =
  /\{"id":(\d+),"time":"([^"]{24})","mono":[\d.]+,"duration":[\d.]+,"origin":"(\w+)","op":"([\w-]+)","path":"([ !#-[\]-~]*)","value":(?:null|"(0x[\da-f]+)"),"status":"(\w+)"(?:,"parent":(\d+))?(?:,"address":"\w+")?(?:,"previous":"(0x[\da-f]+)")?/y;

const CLOSING_BRACE = 125;
/** No line with steps is shorter, so most need no search for them. */
const SHORTEST_WITH_STEPS = 280;

const headOf = ({ time, value, steps, ...record }: TraceRecord, line: string): Head => ({
  ...record,
  time: new Date(time).toISOString(),
  value: value ?? undefined,
  withSteps: steps && line,
});

function quickHead(text: string, start: number, end: number): Head | undefined {
  // A torn line is the last one, or a header follows it. It may well end in a brace.
  if (text.charCodeAt(end - 1) !== CLOSING_BRACE || text.charCodeAt(end + 3) !== 105) return undefined;
  HEAD.lastIndex = start;
  const match = HEAD.exec(text);
  if (!match) return undefined;
  const line = end - start < SHORTEST_WITH_STEPS ? undefined : text.slice(start, end);
  return {
    id: Number(match[1]),
    time: match[2] ?? '',
    origin: match[3] ?? '',
    op: match[4] ?? '',
    path: match[5] ?? '',
    value: match[6],
    status: match[7] ?? '',
    parent: match[8] === undefined ? undefined : Number(match[8]),
    previous: match[9],
    withSteps: line?.includes('steps":') ? line : undefined,
  };
}

/** Visits the lines from `from`, and stops after a header or at the end. Gives where it stopped. */
export function walkLines(
  text: string,
  from: number,
  file: string,
  visitor: Visitor,
): { end: number; header?: Header } {
  for (let start = from; start < text.length;) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const head = quickHead(text, start, end);
    if (head) {
      visitor.record(head, start, end);
    } else {
      const line = text.slice(start, end);
      const record = parseRecord(utf8(line));
      const header = record ? undefined : parseHeader(utf8(line), file);
      if (header) return { end: Math.min(end + 1, text.length), header };
      if (record) visitor.record(headOf(record, line), start, end);
      else if (line.trim()) visitor.damaged?.();
    }
    start = end + 1;
  }
  return { end: text.length };
}

/** A string of its own, which does not keep alive the chunk that it came from. */
export const detached = (text: string): string => Buffer.from(text).toString();

/** A record's steps at every depth in the order in which they ended, and then itself. */
export const unnested = <Item extends { readonly steps?: readonly Item[] }>(item: Item): Item[] =>
  item.steps ? [...item.steps.flatMap(unnested), item] : [item];

/** Pending lines whose outcome has not come yet. */
export class Unfinished<Item> {
  private readonly byOperation = new Map<number, Item[]>();

  get all(): Item[] {
    return [...this.byOperation.values()].flat();
  }

  begin({ id, parent = id }: Head, item: Item): void {
    if (!this.byOperation.get(parent)?.push(item)) this.byOperation.set(parent, [item]);
  }

  end({ id }: Head): void {
    if (this.byOperation.size) this.byOperation.delete(id);
  }

  /** For when the process that wrote them is gone. */
  abandon(): Item[] {
    const { all } = this;
    this.byOperation.clear();
    return all;
  }
}
