import type { Change } from '../../src-shared/model/assignment';
import type { RegisterNode } from '../../src-shared/model/catalog';
import { NO_BITS, only, overlay, type Bits } from '../../src-shared/util/bits';
import { InputError } from '../../src-shared/util/errors';

/** The desired values: one change for each register, in the order in which each was first staged. */
export class Staging {
  private readonly changes = new Map<RegisterNode, Change>();
  private flushing = false;

  constructor(private readonly onChange: () => void) {}

  get all(): Change[] {
    return [...this.changes.values()];
  }

  get count(): number {
    return this.changes.size;
  }

  bits(node: RegisterNode): Bits | undefined {
    return this.changes.get(node)?.bits;
  }

  add(changes: readonly Change[]): void {
    const raw = changes.find(({ node }) => node.id < 0);
    if (raw) throw new InputError(`${raw.node.path} is not in the map, so it can be written but not staged.`);
    for (const { node, bits, fields } of changes) {
      const earlier = this.changes.get(node);
      const all = [...new Set([...(earlier?.fields ?? []), ...fields])];
      this.changes.set(node, { node, bits: overlay(earlier?.bits ?? NO_BITS, bits), fields: all });
    }
    this.onChange();
  }

  /** Unstages the bits that these changes cover. */
  remove(changes: readonly Change[]): void {
    for (const { node, bits, fields } of changes) {
      const earlier = this.changes.get(node);
      const left = only(earlier?.bits ?? NO_BITS, ~bits.mask);
      if (earlier && left.mask)
        this.changes.set(node, {
          node,
          bits: left,
          fields: earlier.fields.filter((f) => !fields.includes(f)),
        });
      else this.changes.delete(node);
    }
    this.onChange();
  }

  /**
   * Hands every change to `write`. One leaves the stage once it may have reached the chip, unless it was
   * edited meanwhile, so neither a second try nor a double click can repeat a write.
   */
  async flush<T>(
    write: (changes: readonly Change[], onReached: (change: Change) => void) => Promise<T>,
  ): Promise<T> {
    if (this.flushing) throw new InputError('The staged edits are already being written.');
    this.flushing = true;
    try {
      return await write(this.all, (change) => {
        if (this.changes.get(change.node) === change) this.remove([change]);
      });
    } finally {
      this.flushing = false;
    }
  }

  clear(): void {
    this.changes.clear();
    this.onChange();
  }
}
