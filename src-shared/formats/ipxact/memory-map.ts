// Memory maps, with their address blocks, banks, subspace maps and remaps → layout.

import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import { originalOf } from '../xml/extension';
import {
  checkNesting,
  contentOf,
  NOTHING,
  type Content,
  type GroupPart,
  type MemoryPart,
  type Part,
} from '../xml/layout';
import { Mistake, refusal, titleOf } from '../xml/problems';
import { memoryAccess } from '../xml/vocabulary';
import { DEFAULTS, inherit, modesOf, nameOf, unitOf, type Inherited, type Reading } from './access';
import { repeatOf } from './arrays';
import { descriptionOf, RegisterReader } from './registers';
import type { Scope, Scoped } from './scope';

const KINDS = ['addressBlock', 'bank', 'subspaceMap'];
const MAX_BLOCKS = 100_000;

/** An address space that a subspace map opens onto. */
export interface Subspace {
  readonly content: Content;
  /** In bits. */
  readonly range: bigint;
  readonly width: bigint;
}

interface Surroundings extends Inherited {
  readonly usage?: string;
  readonly subspace: (map: XmlElement) => Task<Subspace>;
  readonly depth: number;
}

/** Range and width are in bits. They are evaluated on demand, since vendors leave out those that nothing needs. */
interface Extent {
  readonly content: Content;
  readonly range: () => bigint;
  readonly width: () => bigint;
}

interface Block extends Extent {
  readonly element: XmlElement;
  readonly part: GroupPart;
}

const sum = (values: readonly bigint[]): bigint => values.reduce((total, value) => total + value, 0n);
const largest = (values: readonly bigint[]): bigint =>
  values.reduce((most, value) => (value > most ? value : most), 0n);

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

function serial(blocks: readonly Block[], bank: XmlElement): Extent {
  let offset = 0n;
  const parts = blocks.map(({ part }, index) => ({
    ...part,
    offset: (offset += blocks[index - 1]?.range() ?? 0n),
  }));
  return {
    content: contentOf(parts, bank),
    range: once(() => sum(blocks.map((block) => block.range()))),
    width: once(() => largest(blocks.map((block) => block.width()))),
  };
}

/** The blocks share each row, the first in its lowest bits. Memories side by side are one wider memory. */
function parallel(blocks: readonly Block[], bank: XmlElement): Extent {
  const row = sum(blocks.map((block) => block.width()));
  const rows = largest(blocks.map((block) => (block.range() + block.width() - 1n) / (block.width() || 1n)));
  const memories = blocks.flatMap(({ content }) =>
    content.parts.length === 1 && content.parts[0]?.kind === 'memory' ? [content.parts[0]] : [],
  );
  const [first] = memories;
  let shift = 0n;
  let parts = blocks.map(({ part, content, width }, index): Part => {
    const lane = { width: width() || 1n, row, shift: (shift += blocks[index - 1]?.width() ?? 0n) };
    return { kind: 'view', offset: 0n, lane, content: contentOf([{ ...part, content }], bank) };
  });
  if (first && memories.length === blocks.length && memories.every(({ access }) => access === first.access)) {
    const words = memories.reduce((fewest, memory) => Math.min(fewest, memory.words), first.words);
    parts = [
      {
        ...first,
        name: nameOf(bank),
        width: Number(row),
        words,
        volatile: memories.some((one) => one.volatile) || undefined,
      },
    ];
  }
  return { content: contentOf(parts, bank), range: () => rows * row, width: () => row };
}

/** Vendors may give no range. Such a block is taken to hold just its first address. */
function endOf({ part, range }: Block): bigint {
  try {
    return part.offset + (part.repeat ? part.repeat.stride * BigInt(part.repeat.count) : range());
  } catch (error) {
    if (error instanceof Mistake) return part.offset + 1n;
    throw error;
  }
}

/** The `blocks` that share neither a name nor an address with one of `added`. */
function undisplaced(blocks: readonly Block[], added: readonly Block[]): Block[] {
  const names = new Set(added.map(({ part }) => part.name));
  const starts = [...added].sort((a, b) => Number(a.part.offset - b.part.offset));
  const overlapped = new Set<Block>();
  const ends = blocks.map((block) => ({ block, end: endOf(block) })).sort((a, b) => Number(a.end - b.end));
  // `reach` is the furthest end of the added blocks that start before the block in hand ends.
  let [next, reach] = [0, 0n];
  for (const { block, end } of ends) {
    for (let other = starts[next]; other && other.part.offset < end; other = starts[++next])
      reach = largest([reach, endOf(other)]);
    if (reach > block.part.offset) overlapped.add(block);
  }
  return blocks.filter((block) => !names.has(block.part.name) && !overlapped.has(block));
}

export class MemoryMapReader {
  private readonly registers;
  blocksRead = 0;

  constructor(private readonly reading: Reading) {
    this.registers = new RegisterReader(reading);
  }

  /** `unit` is for a local memory map, which counts as its address space does. */
  *read(map: Scoped, subspace: Surroundings['subspace'], unit = 8n): Task<Content> {
    const type = map.scope.definitionOf(map.element, 'memoryMap');
    const unscaled = originalOf(map.element)?.addressUnit === 'register';
    const around = { ...DEFAULTS, unit: unscaled ? 8n : unitOf(type, unit), subspace, depth: 0 };
    let blocks = yield* this.blocks(type, around, 'addressed');
    for (const remap of type.element.all('memoryRemap')) {
      const state = remap.attribute('state');
      const states = state === undefined ? modesOf(remap, type.scope) : [state];
      if (!type.scope.isPresent(remap) || !this.reading.selection.offer('remapState', states, nameOf(remap)))
        continue;
      const definition = type.scope.definitionOf(remap);
      const added = yield* this.blocks(
        definition,
        { ...around, unit: unitOf(definition, around.unit) },
        'addressed',
      );
      blocks = [...undisplaced(blocks, added), ...added];
    }
    return contentOf(
      blocks.map(({ part }) => part),
      map.element,
    );
  }

  /** In a bank, a block's place follows from those before it, so a mistake in one is the whole bank's. */
  private *blocks(
    { element: holder, scope }: Scoped,
    around: Surroundings,
    placing: 'addressed' | 'banked',
  ): Task<Block[]> {
    checkNesting(around.depth, holder);
    const blocks: Block[] = [];
    for (const element of holder.children) {
      if (!KINDS.includes(element.name)) continue;
      if (++this.blocksRead > MAX_BLOCKS)
        throw refusal(element, `The map has more than the limit of ${MAX_BLOCKS} address blocks. Split it.`);
      yield { label: 'Reading address blocks', done: this.blocksRead, total: 0 };
      try {
        if (!scope.isPresent(element)) continue;
        const offset = placing === 'banked' ? 0n : scope.number(element, 'baseAddress') * around.unit;
        blocks.push(yield* this.block(element, scope, offset, around));
      } catch (error) {
        if (placing === 'banked') throw error;
        this.reading.problems.leaveOut(error, element);
      }
    }
    return blocks;
  }

  private *block(element: XmlElement, scope: Scope, offset: bigint, outer: Surroundings): Task<Block> {
    const type = scope.definitionOf(element);
    const usage = type.element.textOf('usage') ?? outer.usage;
    const around = { ...outer, ...inherit(type, outer, this.reading), usage, depth: outer.depth + 1 };
    let extent: Extent;
    if (element.name === 'addressBlock') {
      extent = yield* this.addressBlock(element, type, around);
    } else if (element.name === 'bank') {
      const arrange = element.attribute('bankAlignment') === 'parallel' ? parallel : serial;
      extent = arrange(yield* this.blocks(type, around, 'banked'), element);
    } else {
      const { content, range, width } = yield* around.subspace(element);
      extent = { content, range: () => range, width: () => width };
    }
    const part: GroupPart = {
      kind: 'group',
      name: nameOf(element) || element.name,
      description: descriptionOf(element, type),
      offset,
      repeat: repeatOf(element, scope, outer.unit, extent.range),
      content: extent.content,
      at: this.reading.problems.positionOf(element),
    };
    return { ...extent, element, part };
  }

  private *addressBlock(element: XmlElement, type: Scoped, around: Surroundings): Task<Extent> {
    const { problems } = this.reading;
    const range = (): bigint => type.scope.number(type.element, 'range', 1n) * around.unit;
    const width = (): bigint => BigInt(type.scope.bits(type.element, 'width', 1));
    const registers = yield* this.registers.content(type, around);
    if (around.usage === 'reserved' && registers.parts.length) {
      problems.warn(
        element,
        `The ${titleOf(element)} is reserved but holds registers, which are kept. Check that they exist.`,
      );
    }
    if (around.usage !== 'memory') return { content: registers, range, width };
    const memory = problems.attempt(
      element,
      (): MemoryPart => {
        const words = Number(range() / (((width() + 7n) / 8n) * 8n));
        if (!words || !Number.isSafeInteger(words))
          throw new Mistake(element, `The block holds ${words} words`);
        const { volatile, policy } = around;
        const at = problems.positionOf(element);
        return {
          kind: 'memory',
          name: nameOf(element),
          offset: 0n,
          width: Number(width()),
          words,
          access: memoryAccess(policy),
          volatile,
          at,
        };
      },
      'the memory of ',
    );
    // Registers in a memory are the standard's virtual registers: names for some of its words.
    const virtual = registers.parts.map((part) => ({ ...part, alternate: true }));
    return {
      content: memory || virtual.length ? contentOf([memory, ...virtual], element) : NOTHING,
      range,
      width,
    };
  }
}
