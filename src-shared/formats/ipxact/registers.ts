// Registers and register files → layout.

import { NO_BITS, overlay, type Bits } from '../../util/bits';
import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import { originalOf } from '../xml/extension';
import { checkNesting, ContentBuilder, type Content, type GroupPart, type RegisterPart } from '../xml/layout';
import { prose } from '../xml/vocabulary';
import { inherit, modesOf, nameOf, type Inherited, type Reading } from './access';
import { repeatOf } from './arrays';
import { HARD_RESET, readFields, resetIn } from './fields';
import type { Scope, Scoped } from './scope';

export const descriptionOf = (own: XmlElement, type: Scoped): string | undefined =>
  prose(own.textOf('description') ?? type.element.textOf('description'));

function chosenAlternate(register: XmlElement, scope: Scope, { selection }: Reading): XmlElement | undefined {
  const chosen = register.all('alternateRegisters', 'alternateRegister').filter((alternate) => {
    const groups = alternate.all('alternateGroups', 'alternateGroup').map(({ text }) => text);
    const values = [...groups, ...modesOf(alternate, scope)];
    return scope.isPresent(alternate) && selection.offer('alternate', values, nameOf(alternate));
  });
  return chosen[0];
}

function readRegister(element: XmlElement, scope: Scope, outer: Inherited, reading: Reading): RegisterPart {
  const { problems } = reading;
  const type = scope.definitionOf(element);
  const width = type.scope.bits(type.element, 'size', 1);
  const alternate = chosenAlternate(element, scope, reading);
  const view = alternate ? { element: alternate, scope } : type;
  const inherited = inherit(view, outer, reading);
  const { fields, resets: stated } = readFields(view, inherited, reading);
  const resets = new Map<string, Bits>();
  const legacy = view.element.child('reset');
  const whole =
    legacy && problems.attempt(element, () => resetIn(legacy, scope, width, problems), 'the reset value of ');
  if (whole) stated.unshift([HARD_RESET, whole]);
  for (const [kind, bits] of stated)
    if (bits.mask) resets.set(kind, overlay(resets.get(kind) ?? NO_BITS, bits));
  const reset = resets.get(HARD_RESET);
  resets.delete(HARD_RESET);
  const { unit } = outer;
  const original = originalOf(element);
  const bare = !fields.length || original?.fields === 'none';
  return {
    kind: 'register',
    name: nameOf(alternate ?? element),
    description: descriptionOf(alternate ?? element, type),
    offset: scope.number(element, 'addressOffset') * unit,
    repeat: repeatOf(element, scope, unit, () => ((BigInt(width) + unit - 1n) / unit) * unit),
    width,
    fields: bare ? [] : fields,
    policy: bare ? (fields[0] ?? inherited).policy : undefined,
    alternate: original?.alternate === 'true' || undefined,
    reset,
    resets: resets.size ? Object.fromEntries(resets) : undefined,
    at: problems.positionOf(alternate ?? element),
  };
}

export class RegisterReader {
  /** A type definition is read once, however often it is used. */
  private readonly known = new Map<Scope, Map<string, Content>>();
  private done = 0;

  constructor(private readonly reading: Reading) {}

  /** The registers and register files inside an address block or a register file. */
  *content({ element: holder, scope }: Scoped, inherited: Inherited, depth = 0): Task<Content> {
    checkNesting(depth, holder);
    const known = this.known.get(scope) ?? new Map<string, Content>();
    const key = JSON.stringify([holder.id, Number(inherited.unit), inherited.policy, inherited.volatile]);
    const found = known.get(key);
    if (found) return found;
    const content = new ContentBuilder();
    for (const element of holder.children) {
      const { name } = element;
      try {
        if ((name !== 'register' && name !== 'registerFile') || !scope.isPresent(element)) continue;
        if (name === 'register') content.add(readRegister(element, scope, inherited, this.reading), element);
        else content.add(yield* this.file(element, scope, inherited, depth), element);
      } catch (error) {
        this.reading.problems.leaveOut(error, element);
      }
      if (++this.done % 16 === 0) yield { label: 'Reading registers', done: this.done, total: 0 };
    }
    this.known.set(scope, known.set(key, content));
    return content;
  }

  private *file(element: XmlElement, scope: Scope, outer: Inherited, depth: number): Task<GroupPart> {
    const type = scope.definitionOf(element);
    const inherited = inherit(type, outer, this.reading);
    return {
      kind: 'group',
      name: nameOf(element),
      description: descriptionOf(element, type),
      offset: scope.number(element, 'addressOffset') * outer.unit,
      repeat: repeatOf(
        element,
        scope,
        outer.unit,
        () => type.scope.number(type.element, 'range', 1n) * inherited.unit,
      ),
      content: yield* this.content(type, inherited, depth + 1),
      at: this.reading.problems.positionOf(element),
    };
  }
}
