// One trace, as clients page through it.

import type { TraceEntry, TraceFilter, TracePage } from '../../../src-shared/api/trace';
import { InputError } from '../../../src-shared/util/errors';
import { CONTEXT_ROWS, Describer, rowOf } from './describe';
import { KnownAt } from './known';
import { RowIndex, type Found } from './row-index';
import type { Source } from './source';

const MOST_INDEXES = 6;
/** A page that is not ready by then is given as far as it goes. */
const PATIENCE_MS = 150;
const MOST_STEPS = 2000;

export interface PageRequest {
  readonly filter: TraceFilter;
  readonly start?: number;
  readonly count: number;
  readonly wait?: boolean;
}

/** Gives the value of `key`, and drops the one that was used longest ago when there are too many. */
export function recentlyUsed<Value>(
  cache: Map<string, Value>,
  key: string,
  most: number,
  make: () => Value,
): Value {
  const value = cache.get(key) ?? make();
  cache.delete(key);
  cache.set(key, value);
  const [oldest] = cache.keys();
  if (oldest !== undefined && cache.size > most) cache.delete(oldest);
  return value;
}

export class TraceReader {
  private readonly indexes = new Map<string, RowIndex>();
  private readonly known: KnownAt;
  /** The one index that is read on in the background. Typing a filter leaves many behind. */
  private wanted?: RowIndex;

  constructor(
    readonly source: Source,
    private readonly onProgress: () => void,
  ) {
    this.known = new KnownAt(source);
  }

  index(filter: TraceFilter, debug: boolean): RowIndex {
    const key = JSON.stringify([filter, debug]);
    return recentlyUsed(this.indexes, key, MOST_INDEXES, () => new RowIndex(this.source, filter, debug));
  }

  async page({ filter, start, count, wait }: PageRequest, debug: boolean): Promise<TracePage> {
    const index = this.index(filter, debug);
    const deadline = performance.now() + PATIENCE_MS;
    const ready = () => index.total >= (start ?? Infinity) + count || performance.now() > deadline;
    const whole = await index.readOn(wait ? undefined : ready);
    if (!whole) this.readInBackground(index);
    const { total } = index;
    const progress = whole ? 1 : index.progress;
    const first = start ?? Math.max(0, total - count);
    const context = Math.min(first, CONTEXT_ROWS);
    const describer = new Describer();
    const rows = (await index.rows(first - context, Math.min(count, total - first) + context))
      .map(({ record, decoder, position }) => rowOf(describer.describe(record, decoder), position))
      .slice(context);
    return { start: first, rows, total, progress, warnings: index.warnings };
  }

  async entry(position: number, debug: boolean): Promise<TraceEntry> {
    const { record, decoder } = await this.at(position, debug);
    return new Describer().describe({ ...record, steps: record.steps?.slice(0, MOST_STEPS) }, decoder);
  }

  async find(filter: TraceFilter, where: { position?: number; id?: number }, debug: boolean) {
    const position =
      where.id === undefined ? where.position : (await this.index({}, debug).rowWithId(where.id))?.position;
    if (position === undefined) return null;
    const index = this.index(filter, debug);
    const row = await index.rowAt(position);
    await index.readOn(() => index.total > row);
    const [found] = await index.rows(row, 1);
    return found ? { row, position: found.position } : null;
  }

  async registers(position: number, debug: boolean, search?: string) {
    return this.known.registers(position, (await this.at(position, debug)).decoder, search);
  }

  close(): void {
    this.wanted = undefined;
  }

  private async at(position: number, debug: boolean): Promise<Found> {
    // Any index that has come this far will do, and spares reading up to here with another.
    const own = [...this.indexes.values()].filter((index) => index.debug === debug && index.covers(position));
    for (const index of [...own, this.index({}, debug)]) {
      const [found] = await index.rows(await index.rowAt(position), 1);
      if (found?.position === position) return found;
    }
    throw new InputError(`The trace has no row at position ${position}.`);
  }

  private readInBackground(index: RowIndex): void {
    if (this.wanted === index) return;
    this.wanted = index;
    const unwanted = () => {
      this.onProgress();
      return this.wanted !== index;
    };
    // The next page meets the same error, and has someone to tell.
    index.readOn(unwanted).then(
      () => {
        if (this.wanted === index) this.wanted = undefined;
        this.onProgress();
      },
      () => this.onProgress(),
    );
  }
}
