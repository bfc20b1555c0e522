// What a map says about the paths in a trace, for a reader who may or may not see private fields.

import type { Wiring } from '../../../src-shared/bench/bench';
import { isVisible, lastPart, visibleFields, type RegisterNode } from '../../../src-shared/model/catalog';
import type { Field } from '../../../src-shared/model/map';
import { hex } from '../../../src-shared/util/bits';

export class Decoder {
  /** With no wiring, nothing is decoded. */
  constructor(
    readonly wiring: Wiring | undefined,
    readonly debug: boolean,
  ) {}

  /** Only the exact path counts: a near match would decode one register as another. */
  node(path: string): RegisterNode | undefined {
    const namesakes = this.wiring?.catalog.registersByName.get(lastPart(path).toLowerCase());
    return namesakes?.find((node) => node.path === path);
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

  fields({ register }: RegisterNode): readonly Field[] {
    return visibleFields(register, this.debug);
  }
}
