// A document with values for its parameters: what the numbers in one instance of it mean.

import { InputError, listSome } from '../../util/errors';
import type { XmlElement } from '../xml/element';
import { Mistake, quoted, refusal, required, titleOf, type Problems } from '../xml/problems';
import { bitCount, parseScaled } from '../xml/vocabulary';
import type { IpxactDocument } from './document';
import { evaluate, ExpressionTooDeep, MAX_EXPRESSION_DEPTH } from './expression/evaluate';
import { ExpressionError, holds, integer, real, toInteger, toReal, type Value } from './expression/value';
import { fromXpath, idsIn } from './expression/xpath';

/** Legacy elements that are read as Java's `Long.decode` reads, to which a leading 0 means octal. */
const MAY_BE_OCTAL = ['baseAddress', 'addressOffset', 'range', 'remapAddress', 'value', 'mask'];
const TYPE_WIDTHS = new Map(Object.entries({ byte: 8, shortint: 16, int: 32, longint: 64 }));
/** The plainest literal, and by far the most common. */
const HEXADECIMAL = /^'h[0-9a-f]{1,16}$/i;

/** A value given from outside, and the scope in which it is to be evaluated. */
interface Setting {
  readonly text: string;
  readonly scope: Scope;
  readonly element: XmlElement;
}

/** An element that may be in another document than the one which refers to it. */
export interface Scoped {
  readonly element: XmlElement;
  readonly scope: Scope;
}

export class Scope {
  private readonly settings = new Map<number, Setting>();
  private readonly values = new Map<number, Value | Mistake | 'evaluating'>();
  private readonly affected = new Map<number, boolean>();
  private readonly imported = new Map<string, Scope>();

  constructor(
    readonly document: IpxactDocument,
    private readonly problems: Problems,
    /** Turns the name of one of the document's modes into the component's name for it. */
    readonly modeName: (name: string) => string = (name) => name,
  ) {}

  /** Applies the `configurableElementValues` inside `holder`, an element of `outer`'s document. */
  configure(holder: XmlElement, outer: Scope): this {
    for (const element of holder.all('configurableElementValues', 'configurableElementValue')) {
      const id = element.attribute('referenceId') ?? '';
      const parameter = this.document.parameter(id);
      if (parameter) this.settings.set(parameter.id, { text: element.text, scope: outer, element });
      else
        this.problems.warn(
          element,
          `"${this.document.name}" has no parameter ${quoted(id)}, so its value here has no effect. Check the id.`,
        );
    }
    return this;
  }

  /** Applies a value that the user gives. */
  set(key: string, text: string): void {
    const element = this.document.parameter(key);
    const { name, parameterNames } = this.document;
    if (!element) {
      const known = parameterNames.length ? `It has: ${listSome(parameterNames, 16)}.` : 'It has none.';
      throw new InputError(`"${name}" has no parameter "${key}", or several. ${known}`);
    }
    this.settings.set(element.id, { text, scope: this, element });
    this.values.clear();
    this.affected.clear();
    try {
      this.valueOf(element, 0);
    } catch (error) {
      if (error instanceof Mistake)
        throw new InputError(`Parameter "${key}": ${error.message}. Give another value.`);
      throw error;
    }
  }

  integer(element: XmlElement): bigint {
    const value = this.document.legacy ? this.valueOf(element, 0) : this.compute(element.text, element, 0);
    return this.convert(element, () => toInteger(value).value);
  }

  /** The child `name`, which must be there and be at least `least`. */
  number(parent: XmlElement, name: string, least = 0n): bigint {
    const child = required(parent, name);
    const value = this.integer(child);
    if (value < least) throw new Mistake(child, `<${name}> is ${value}, which is less than ${least}`);
    return value;
  }

  bits(parent: XmlElement, name: string, least: 0 | 1): number {
    const child = required(parent, name);
    return bitCount(this.integer(child), least, child, `<${name}>`);
  }

  /** The child `name` as a condition. */
  flag(parent: XmlElement, name: string): boolean | undefined {
    const child = parent.child(name);
    return child?.text ? this.convert(child, () => holds(this.compute(child.text, child, 0))) : undefined;
  }

  isPresent(element: XmlElement): boolean {
    return this.flag(element, 'isPresent') ?? true;
  }

  value(element: XmlElement): Value {
    return this.compute(element.text, element, 0);
  }

  /** What describes `element`: the type definition that it refers to, or else itself. */
  definitionOf(element: XmlElement, kind = element.name): Scoped {
    const reference = element.child(kind === 'memoryRemap' ? 'remapDefinitionRef' : `${kind}DefinitionRef`);
    if (!reference) return { element, scope: this };
    const scope = this.importedScope(reference.attribute('typeDefinitions') ?? '');
    const [definition] = scope?.document.named(`${kind}Definition`, reference.text) ?? [];
    if (scope && definition) return { element: definition, scope };
    throw new Mistake(reference, `The definition ${quoted(reference.text)} is not in the library`);
  }

  private importedScope(name: string): Scope | undefined {
    const source = this.document.imports.get(name);
    if (!source || this.imported.has(name)) return this.imported.get(name);
    const modeIn = (link: XmlElement | undefined, side: string) => link?.child(side)?.attribute('modeRef');
    const links = source.reference.all('modeLinks', 'modeLink');
    const modeName = (mode: string): string =>
      this.modeName(
        modeIn(
          links.find((link) => modeIn(link, 'externalModeReference') === mode),
          'modeReference',
        ) ?? mode,
      );
    const scope = new Scope(source.document, this.problems, modeName);
    this.imported.set(name, scope.configure(required(source.reference, 'typeDefinitionsRef'), this));
    return scope;
  }

  private convert<T>(element: XmlElement, work: () => T, text?: string): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      const message = `${quoted(text ?? element.text)} in <${element.name}> cannot be evaluated: ${error.message}`;
      throw error instanceof ExpressionTooDeep
        ? refusal(element, `${message}. Simplify it.`)
        : new Mistake(element, message);
    }
  }

  private legacyNumber(text: string, element: XmlElement): bigint | undefined {
    if (/^"[01]{1,1024}"$/.test(text)) return BigInt(`0b${text.slice(1, -1)}`);
    if (element.attribute('format') === 'bitString' && /^[01]{1,1024}$/.test(text))
      return BigInt(`0b${text}`);
    if (!/^0+[1-7][0-7]{1,400}$/.test(text) || !MAY_BE_OCTAL.includes(element.name)) return undefined;
    this.problems.warn(
      element,
      `${quoted(text)} is read as octal, as the standard says. If it is not, write it with 0x or without the leading 0.`,
    );
    return BigInt(`0o${text}`);
  }

  private compute(text: string, element: XmlElement, depth: number): Value {
    if (HEXADECIMAL.test(text)) return integer(BigInt(`0x${text.slice(2)}`));
    const plain =
      (this.document.legacy ? this.legacyNumber(text, element) : undefined) ?? parseScaled(text, '0x');
    if (plain !== undefined) return this.convert(element, () => integer(plain));
    const lookup = (key: string, deeper: number): Value => {
      const parameter = this.document.parameter(key);
      if (!parameter) throw new ExpressionError(`there is no parameter "${key}"`);
      return this.valueOf(parameter, deeper);
    };
    return this.convert(element, () => evaluate(text, lookup, depth), text);
  }

  private valueOf(parameter: XmlElement, depth: number): Value {
    const known = this.values.get(parameter.id);
    if (known instanceof Mistake) throw known;
    if (known === 'evaluating') {
      throw refusal(
        parameter,
        `The value of ${titleOf(parameter)} depends on itself, in a cycle. Give one of the parameters a number.`,
      );
    }
    if (known) return known;
    this.values.set(parameter.id, 'evaluating');
    try {
      const value = this.document.legacy
        ? this.legacyValue(parameter, depth)
        : this.typedValue(parameter, depth);
      this.values.set(parameter.id, value);
      return value;
    } catch (error) {
      if (error instanceof Mistake) this.values.set(parameter.id, error);
      throw error;
    }
  }

  /** A dependent element holds its value for the default settings, which serves until one that it needs is changed. */
  private legacyValue(element: XmlElement, depth: number): Value {
    const setting = this.settings.get(element.id);
    const dependency = element.attribute('dependency');
    if (!setting && dependency && (!element.text || this.isAffected(element, 0))) {
      return this.compute(fromXpath(dependency), element, depth);
    }
    const text = setting?.text ?? element.text;
    const isWord = element.attribute('format') === 'string' && !/^(?:[\d#]|true$|false$)/.test(text);
    return isWord ? { kind: 'string', value: text } : this.compute(text, element, depth);
  }

  private isAffected(element: XmlElement | undefined, depth: number): boolean {
    if (!element || !this.settings.size) return false;
    if (this.settings.has(element.id) || depth > MAX_EXPRESSION_DEPTH) return true;
    const known = this.affected.get(element.id);
    if (known !== undefined) return known;
    this.affected.set(element.id, true); // So that a cycle is evaluated, and refused.
    const ids = idsIn(element.attribute('dependency') ?? '');
    const affected = ids.some((id) => this.isAffected(this.document.parameter(id), depth + 1));
    this.affected.set(element.id, affected);
    return affected;
  }

  private typedValue(parameter: XmlElement, depth: number): Value {
    const own = required(parameter, 'value');
    const { text, scope, element } = this.settings.get(parameter.id) ?? {
      text: own.text,
      scope: this,
      element: own,
    };
    const type = parameter.attribute('type') ?? '';
    if (
      type === 'string' &&
      /^[a-z_]\w*$/i.test(text) &&
      !/^(?:true|false)$/.test(text) &&
      !scope.document.parameter(text)
    ) {
      return { kind: 'string', value: text };
    }
    // Tools write an array without the apostrophe that tells it from a concatenation.
    const value = scope.compute(
      parameter.child('arrays') ? text.replace(/'?\{/g, "'{") : text,
      element,
      depth,
    );
    const [vector] = type === 'bit' ? parameter.all('vectors', 'vector') : [];
    if (value.kind === 'array' || value.kind === 'string') return value;
    if (type === 'real' || type === 'shortreal') return this.convert(element, () => real(toReal(value)));
    if (!vector)
      return TYPE_WIDTHS.has(type) ? integer(toInteger(value).value, TYPE_WIDTHS.get(type)) : value;
    return this.convert(vector, () => {
      const [left = 0n, right = 0n] = ['left', 'right']
        .map((end) => required(vector, end))
        .map((end) => toInteger(this.compute(end.text, end, depth + 1)).value);
      const { value: bits, width = 1 } = integer(toInteger(value).value, Math.abs(Number(left - right)) + 1);
      return integer(BigInt.asUintN(width, bits), width);
    });
  }
}
