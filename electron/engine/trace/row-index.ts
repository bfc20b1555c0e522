// The rows of a trace that pass one filter. It keeps only a count for each block of the file, and reads rows on demand.

import type { TraceRecord } from '../../../src-shared/api/records';
import type { TraceFilter } from '../../../src-shared/api/trace';
import type { Wiring } from '../../../src-shared/bench/bench';
import { throwIfCancelled } from '../../../src-shared/util/errors';
import { Decoder } from './decoder';
import { compileFilter, type Test } from './filter';
import { parseRecord, type Header } from './format';
import { Unfinished, walkLines, type Head } from './lines';
import type { Part } from './output';
import { BLOCK_BYTES, endOf, readChunks, readText, utf8, type Chunk, type Source } from './source';

/** What holds from one header to the next. */
interface Section {
  readonly decoder: Decoder;
  readonly test: Test;
}

interface Block {
  readonly part: Part;
  readonly position: number;
  readonly section: Section;
  length: number;
  firstRow: number;
  rows: number;
  lastId: number;
}

export interface Found {
  readonly position: number;
  /** Never `pending`. */
  readonly record: TraceRecord;
  readonly decoder: Decoder;
}

const NO_OUTCOME =
  'Regbench stopped before the outcome was recorded, so the chip may or may not have taken this.';

function recordOf(line: string, { id, op, path, time: claimed }: Head, warnings: Set<string>): TraceRecord {
  const record = parseRecord(utf8(line));
  if (record)
    return record.status === 'pending' ? { ...record, status: 'unknown', error: NO_OUTCOME } : record;
  const text = `A damaged line, which began as: ${op} ${path}`;
  const time = new Date(Date.parse(claimed) || 0).toISOString();
  warnings.add('Some lines are damaged. Each is shown as a note, with no value.');
  return {
    id,
    time,
    mono: 0,
    duration: 0,
    origin: 'api',
    op: 'note',
    path: '',
    value: null,
    status: 'unknown',
    text,
  };
}

/** The index of the first item that passes `test`, which all later ones pass too. */
function firstWhere<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const item = items[middle];
    if (item !== undefined && test(item)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class RowIndex {
  total = 0;
  private damaged = 0;
  private scanned = 0;
  private readonly blocks: Block[] = [];
  private readonly sections = new Map<Wiring | undefined, Section>();
  private readonly unfinished = new Unfinished<{ head: Head; position: number; block: Block }>();
  /** The positions of pending lines that are rows, because no outcome followed. */
  private readonly abandoned = new Set<number>();
  private section?: Section;
  private run?: string;
  private reading?: Promise<void>;

  constructor(
    readonly source: Source,
    private readonly filter: TraceFilter,
    readonly debug: boolean,
  ) {}

  get progress(): number {
    const [start, end] = [this.source.parts[0]?.base ?? 0, endOf(this.source)];
    return this.scanned >= end ? 1 : Math.max(0, this.scanned - start) / (end - start);
  }

  get warnings(): string[] {
    const lines = this.damaged === 1 ? '1 line is' : `${this.damaged} lines are`;
    return [...this.source.warnings, ...(this.damaged ? [`${lines} torn or damaged, and left out.`] : [])];
  }

  covers(position: number): boolean {
    return this.scanned > position;
  }

  /** Reads until `enough`, or to where the trace ends now, and tells which. Each step is a few milliseconds of work. */
  async readOn(enough: () => boolean = () => false): Promise<boolean> {
    const end = endOf(this.source);
    while (this.scanned < end && !enough()) await this.step();
    return this.scanned >= end;
  }

  async rows(start: number, count: number): Promise<Found[]> {
    const found: Found[] = [];
    let at = firstWhere(this.blocks, ({ firstRow, rows }) => firstRow + rows > start);
    for (let block = this.blocks[at]; block && found.length < count; block = this.blocks[++at]) {
      if (block.rows) found.push(...(await this.rowsIn(block, start - block.firstRow, count - found.length)));
    }
    return found;
  }

  /** The number of the first row at or after a position. */
  async rowAt(position: number): Promise<number> {
    await this.readOn(() => this.covers(position));
    const block = this.blocks[firstWhere(this.blocks, (each) => each.position + each.length > position)];
    if (!block) return this.total;
    return block.firstRow + (await this.rowsIn(block)).filter((row) => row.position < position).length;
  }

  /** The row of an operation, or else the next. Only within one run do ids grow. */
  async rowWithId(id: number): Promise<Found | undefined> {
    await this.readOn();
    const at = firstWhere(this.blocks, ({ lastId }) => lastId >= id);
    const near = await Promise.all(
      this.blocks.slice(Math.max(0, at - 1), at + 2).map((each) => this.rowsIn(each)),
    );
    const holds = (record: TraceRecord): boolean => record.id === id || Boolean(record.steps?.some(holds));
    return (
      near.flat().find(({ record }) => holds(record)) ?? near.flat().find(({ record }) => record.id > id)
    );
  }

  /** Every row before `end`, in order, a block at a time. */
  async *batches(end = endOf(this.source), signal?: AbortSignal): AsyncGenerator<Found[]> {
    for (let at = 0; ; at++) {
      // A block's rows are not settled while one of its pending lines may yet have an outcome.
      const settled = () => {
        const block = this.blocks[at + 1] && this.blocks[at];
        return block !== undefined && !this.unfinished.all.some((each) => each.block === block);
      };
      await this.readOn(() => this.scanned >= end || settled() || Boolean(signal?.aborted));
      throwIfCancelled(signal);
      const block = this.blocks[at];
      if (!block || block.position >= end) return;
      if (block.rows) yield (await this.rowsIn(block)).filter(({ position }) => position < end);
    }
  }

  private async rowsIn(block: Block, skip = 0, count = Infinity): Promise<Found[]> {
    const { part, position, length, section } = block;
    const text = await readText(this.source, part, position, length);
    const found: Found[] = [];
    let seen = 0;
    const record = (head: Head, start: number, end: number) => {
      const isRow = head.status === 'pending' ? this.abandoned.has(position + start) : section.test(head);
      if (!isRow || seen++ < skip || found.length >= count) return;
      found.push({
        position: position + start,
        record: recordOf(text.slice(start, end), head, this.source.warnings),
        decoder: section.decoder,
      });
    };
    for (let from = 0; from < text.length;) from = walkLines(text, from, part.file, { record }).end;
    return found;
  }

  /** Whoever asks at the same time shares one read. One that failed stays failed, since it may have counted half a chunk. */
  private step(): Promise<void> {
    return (this.reading ??= this.readNext().then(() => void (this.reading = undefined)));
  }

  private async readNext(): Promise<void> {
    const end = endOf(this.source);
    const chunks = await readChunks(this.source, this.scanned);
    for (const chunk of chunks) {
      for (let from = 0; from < chunk.text.length;) {
        const stop = this.count(chunk, from, this.section ?? (await this.enter()));
        if (stop.header) await this.enter(stop.header);
        from = stop.end;
        this.scanned = chunk.position + from;
      }
    }
    if (!chunks.length) this.scanned = end;
    if (!this.source.live && this.scanned >= end) this.abandon();
  }

  private async enter(header?: Header): Promise<Section> {
    if (header?.run !== this.run) this.abandon();
    this.run = header?.run;
    const wiring = await this.source.wiringFor(header);
    const decoder = new Decoder(wiring, this.debug);
    this.section = this.sections.get(wiring) ?? { decoder, test: compileFilter(this.filter, decoder) };
    this.sections.set(wiring, this.section);
    return this.section;
  }

  private count({ part, position, text }: Chunk, from: number, section: Section) {
    const last = this.blocks.at(-1);
    const grows = last?.part === part && last.section === section && last.length < BLOCK_BYTES;
    const block = grows
      ? last
      : {
          part,
          position: position + from,
          section,
          length: 0,
          firstRow: this.total,
          rows: 0,
          lastId: last?.lastId ?? 0,
        };
    let [rows, damaged, { lastId }] = [0, 0, block];
    const stop = walkLines(text, from, part.file, {
      record: (head, start) => {
        if (head.status === 'pending')
          return this.unfinished.begin(head, { head, position: position + start, block });
        this.unfinished.end(head);
        lastId = head.id;
        if (section.test(head)) rows++;
      },
      damaged: () => damaged++,
    });
    if (!grows) this.blocks.push(block);
    Object.assign(block, { length: position + stop.end - block.position, rows: block.rows + rows, lastId });
    this.total += rows;
    this.damaged += damaged;
    return stop;
  }

  private abandon(): void {
    for (const { head, position, block } of this.unfinished.abandon()) {
      if (!block.section.test({ ...head, status: 'unknown' })) continue;
      this.abandoned.add(position);
      block.rows++;
      this.total++;
      for (const later of this.blocks.slice(this.blocks.lastIndexOf(block) + 1)) later.firstRow++;
    }
  }
}
