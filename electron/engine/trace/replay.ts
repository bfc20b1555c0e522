// Turns recorded operations into script lines that do what was meant, and never more.

import type { TraceRecord } from '../../../src-shared/api/records';
import { valueFor } from '../../../src-shared/model/assignment';
import { fieldNode, type FieldNode, type RegisterNode } from '../../../src-shared/model/catalog';
import { isWritable } from '../../../src-shared/model/policy';
import { decode } from '../../../src-shared/model/values';
import { PIN_LEVELS } from '../../../src-shared/script/syntax';
import { quote } from '../../../src-shared/script/tokens';
import { covers, extract, hex, maskOf, ones } from '../../../src-shared/util/bits';
import type { Wiring } from '../../../src-shared/bench/bench';
import { Decoder } from './decoder';
import { succeeded } from './describe';

export interface ReplayOptions {
  /** Private fields may be named. */
  readonly debug?: boolean;
  /** Keeps the pauses between operations, as `delay` lines. */
  readonly timing?: boolean;
  /** Repeats reads too. */
  readonly reads?: boolean;
}

/** A write of some fields of one register. */
interface FieldWrite {
  readonly record: TraceRecord;
  readonly node: RegisterNode;
  readonly value: bigint;
  readonly fields: readonly FieldNode[];
}

const SHORTEST_DELAY_MS = 0.1;

export const comment = (text: string): string =>
  `# ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').slice(0, 2000)}`;

const word = (name: string): string => (/^[\w.@[\]]+$/.test(name) ? name : quote(name));

/** The label or scaled number if it reads back as this very value. */
function valueText(field: FieldNode, raw: bigint): string {
  const { shape } = field;
  const shown = decode(shape, raw, 'write');
  try {
    const differs = shown !== raw.toString() && !/[\r\n]/.test(shown);
    if (differs && valueFor(field, shown, 'decoded', 'write') === raw) return quote(shown);
  } catch {
    // Two values share the label, so only the number is exact.
  }
  return raw < 10n ? raw.toString() : hex(raw, shape.width);
}

function valueAcross(field: FieldNode, writes: readonly FieldWrite[]): bigint | undefined {
  let whole = 0n;
  for (const { node, field: slice, offset } of field.slices) {
    const write = writes.find(
      (each) => each.node === node && each.fields.some(({ path }) => path === field.path),
    );
    if (!write) return undefined;
    whole |= extract(write.value, slice) << BigInt(offset);
  }
  return whole;
}

/** Feed it outermost records in order. It holds back the parts of a split field until all have come. */
export class Replayer {
  /** How many writes became comments. */
  skipped = 0;
  private partial: FieldWrite[] = [];
  private last?: TraceRecord;

  constructor(private readonly options: ReplayOptions = {}) {}

  add(record: TraceRecord, decoder: Decoder): string[] {
    const { op, status, path, text = '' } = record;
    const done = succeeded(record);
    if (op === 'note' || op === 'marker') return [comment(text)];
    if (op === 'read') {
      const wanted = this.options.reads && done && record.count === undefined && !decoder.hides(path);
      return wanted && !this.partial.length ? this.step(record, record, `read ${word(path)}`) : [];
    }
    if (op !== 'write' && op !== 'pin' && op !== 'poke' && op !== 'transfer') return [];
    const writesFields = op === 'write' && done && record.count === undefined;
    const meant = writesFields ? this.meaning(record, decoder) : undefined;
    if (typeof meant === 'object') return this.addFields(meant);
    const lines = this.finish();
    const skip = (why: string) => [...lines, this.skip({ ...record, path: decoder.nameOf(path) }, why)];
    if (!done) return skip(status === 'failed' ? 'it failed' : 'its outcome is unknown');
    if (op === 'pin' && PIN_LEVELS.some((level) => level === text))
      return [...lines, ...this.step(record, record, `pin ${word(path)} ${text}`)];
    if (meant !== undefined) return skip(meant);
    return writesFields ? [...lines, ...this.whole(record)] : skip('a script has no such step');
  }

  /** Gives what is still held back: parts of a split field whose other parts never came. */
  finish(): string[] {
    return this.partial
      .splice(0)
      .flatMap(({ record }) =>
        record.mask ? this.skip(record, 'it is only part of a split field') : this.whole(record),
      );
  }

  /** The fields that were meant; nothing when the whole register was; or why no line can say it. */
  private meaning(record: TraceRecord, decoder: Decoder): FieldWrite | string | undefined {
    if (record.value === null) return 'its value was not recorded';
    if (decoder.hides(record.path)) return 'it is private, and needs debug mode';
    if (!record.mask && !record.fields) return undefined;
    const node = decoder.node(record.path);
    if (!node) return record.mask && 'it set only some bits, and the map that names them is missing';
    const mask = record.mask ? BigInt(record.mask) : ones(node.register.width);
    const touched = node.register.fields.filter((field) => isWritable(field.policy) && maskOf(field) & mask);
    const exact = touched.reduce((sum, field) => sum | maskOf(field), 0n) === mask;
    // A line's registers are written in the order in which it first names them, and a split field names several.
    const fields = touched
      .map((field) => fieldNode(node, field))
      .sort((a, b) => a.slices.length - b.slices.length);
    const named = new Set(fields.map(({ path }) => path));
    if (!exact || !touched.every((field) => covers(mask, maskOf(field))))
      return record.mask && `it set only bits ${record.mask}, which are not whole fields`;
    if (!this.options.debug && touched.some((field) => field.private))
      return 'it set a private field, and needs debug mode';
    if (record.fields?.some((path) => !named.has(path))) return 'its fields have changed in the map';
    return { record, node, value: BigInt(record.value), fields };
  }

  private addFields(write: FieldWrite): string[] {
    const waitsFor = ({ fields }: FieldWrite) =>
      fields.some((a) => write.fields.some((b) => a.path === b.path));
    const continues = this.partial.some(waitsFor) && !this.partial.some(({ node }) => node === write.node);
    const lines = continues ? [] : this.finish();
    this.partial.push(write);
    const assignments = new Map<string, string>();
    for (const field of this.partial.flatMap(({ fields }) => fields)) {
      const value = valueAcross(field, this.partial);
      if (value === undefined) return lines;
      assignments.set(field.path, `${word(field.path)} ${valueText(field, value)}`);
    }
    const [first = write] = this.partial.splice(0);
    return [
      ...lines,
      ...this.step(first.record, write.record, `write ${[...assignments.values()].join(', ')}`),
    ];
  }

  private whole(record: TraceRecord): string[] {
    return this.step(record, record, `write ${word(record.path)} ${record.value}`);
  }

  private step(first: TraceRecord, last: TraceRecord, line: string): string[] {
    const before = this.last;
    this.last = last;
    if (!this.options.timing || !before) return [line];
    const pause = msBetween(before, first) - before.duration;
    return pause >= SHORTEST_DELAY_MS ? [`delay ${Number(pause.toFixed(1))}ms`, line] : [line];
  }

  private skip({ op, path, value, text }: TraceRecord, why: string): string {
    this.skipped++;
    return comment(`Not replayed, since ${why}: ${op} ${path} ${value ?? text ?? ''}`.trimEnd());
  }
}

/** The monotonic clock is the finer one, but it begins again in each process and stands still in sleep. */
export function msBetween(earlier: TraceRecord, later: TraceRecord): number {
  const wall = Date.parse(later.time) - Date.parse(earlier.time);
  const mono = later.mono - earlier.mono;
  return Math.abs(wall - mono) <= 2 ? mono : wall;
}

/** The script lines for some outermost records. */
export function replayLines(
  records: readonly TraceRecord[],
  wiring: Wiring,
  options: ReplayOptions = {},
): string[] {
  const decoder = new Decoder(wiring, options.debug ?? false);
  const replayer = new Replayer(options);
  return [...records.flatMap((record) => replayer.add(record, decoder)), ...replayer.finish()];
}
