// What a map says about the paths in a trace, for a reader who may or may not see private fields.

import type { Wiring } from '../../../src-shared/bench/bench';
import {
  fieldNode,
  isVisible,
  registerAt,
  visibleFields,
  type FieldNode,
  type RegisterNode,
} from '../../../src-shared/model/catalog';
import type { Field } from '../../../src-shared/model/map';
import { hex } from '../../../src-shared/util/bits';

/** One of a register's own fields, and the whole field that it is or is a slice of. */
interface OwnField {
  readonly field: Field;
  readonly whole: FieldNode;
}

export class Decoder {
  private readonly known = new WeakMap<RegisterNode, readonly OwnField[]>();

  /** With no wiring, nothing is decoded. */
  constructor(
    readonly wiring: Wiring | undefined,
    readonly debug: boolean,
  ) {}

  node(path: string): RegisterNode | undefined {
    return this.wiring && registerAt(this.wiring.catalog, path);
  }

  hides(path: string): boolean {
    const node = this.debug ? undefined : this.node(path);
    return node !== undefined && !isVisible(node.register, false);
  }

  /** An access to a private register is still shown, but by its address. */
  nameOf(path: string): string {
    const node = this.hides(path) ? this.node(path) : undefined;
    return node ? `${node.group.path}@${hex(node.register.address)}` : path;
  }

  /** Those that may be seen, most significant first. */
  fields(node: RegisterNode): readonly OwnField[] {
    let fields = this.known.get(node);
    if (!fields) {
      fields = visibleFields(node.register, this.debug)
        .map((field) => ({ field, whole: fieldNode(node, field) }))
        .sort((a, b) => b.field.lsb - a.field.lsb);
      this.known.set(node, fields);
    }
    return fields;
  }

  hidesField(node: RegisterNode, path: string): boolean {
    return (
      !this.debug &&
      node.register.fields.some((field) => field.private && fieldNode(node, field).path === path)
    );
  }
}
