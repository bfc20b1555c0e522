// Evaluates a SystemVerilog constant expression while parsing it, by precedence climbing.

import { BINARY, concatenate, FUNCTIONS, replicate, select, UNARY } from './operators';
import { tokenize, type Token } from './tokens';
import { ExpressionError, holds, integer, type Value } from './value';

/** Brackets, operators and the parameters that an expression leads through all count. */
export const MAX_EXPRESSION_DEPTH = 256;

export class ExpressionTooDeep extends ExpressionError {}

/** Gives a parameter's value. It must pass `depth` on to any expression that it evaluates. */
export type Lookup = (name: string, depth: number) => Value;

const UNUSED = integer(0n);

class Parser {
  private next = 0;
  /** False in a branch that is not taken, which is parsed but may, for one, divide by zero. */
  private live = true;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly lookup: Lookup,
    private depth: number,
  ) {}

  whole(): Value {
    const value = this.conditional();
    if (this.next < this.tokens.length) throw this.unexpected('an operator');
    return value;
  }

  private get sign(): string {
    const token = this.tokens[this.next];
    return token?.kind === 'sign' ? token.text : '';
  }

  private unexpected(wanted: string): ExpressionError {
    const token = this.tokens[this.next];
    return new ExpressionError(`${token ? `"${token.text}" stands` : 'it ends'} where ${wanted} belongs`);
  }

  private accept(sign: string): boolean {
    if (this.sign !== sign) return false;
    this.next++;
    return true;
  }

  private closing<T>(value: T, sign: string): T {
    if (!this.accept(sign)) throw this.unexpected(`"${sign}"`);
    return value;
  }

  private compute(result: () => Value): Value {
    return this.live ? result() : UNUSED;
  }

  private nested(parse: () => Value, taken = true): Value {
    if (++this.depth > MAX_EXPRESSION_DEPTH) {
      throw new ExpressionTooDeep(`it nests deeper than the limit of ${MAX_EXPRESSION_DEPTH}`);
    }
    const { live } = this;
    this.live &&= taken;
    const value = parse();
    this.live = live;
    this.depth--;
    return value;
  }

  private conditional(taken = true): Value {
    return this.nested(() => {
      const condition = this.binary(0);
      if (!this.accept('?')) return condition;
      const first = holds(condition);
      const [yes, no] = [this.closing(this.conditional(first), ':'), this.conditional(!first)];
      return first ? yes : no;
    }, taken);
  }

  private binary(loosest: number): Value {
    let left = this.unary();
    for (;;) {
      const { sign } = this;
      const operator = BINARY.get(sign);
      if (!operator || operator.level < loosest) return left;
      this.next++;
      const decided = (sign === '&&' && !holds(left)) || (sign === '||' && holds(left));
      const right = this.nested(() => this.binary(operator.level + 1), !decided);
      if (this.live) left = operator.apply(left, right);
    }
  }

  private unary(): Value {
    const apply = UNARY.get(this.sign);
    if (!apply) return this.selected(this.primary());
    this.next++;
    const operand = this.nested(() => this.unary());
    return this.compute(() => apply(operand));
  }

  private selected(value: Value): Value {
    while (this.accept('[')) {
      const high = this.conditional();
      const low = this.closing(this.accept(':') ? this.conditional() : high, ']');
      if (this.live) value = select(value, high, low);
    }
    return value;
  }

  private list(end: string, first = this.conditional()): Value[] {
    const values = [first];
    while (this.accept(',')) values.push(this.conditional());
    return this.closing(values, end);
  }

  private braces(): Value {
    const first = this.conditional();
    const repeated = this.accept('{');
    const values = repeated ? this.closing(this.list('}'), '}') : this.list('}', first);
    return this.compute(() => (repeated ? replicate(first, concatenate(values)) : concatenate(values)));
  }

  private call(name: string): Value {
    const apply = FUNCTIONS.get(name);
    if (!apply) throw new ExpressionError(`${name} is not a supported function`);
    const values = this.list(')');
    if (values.length !== apply.length) {
      throw new ExpressionError(`${name} is given ${values.length} arguments but takes ${apply.length}`);
    }
    return this.compute(() => apply(...values));
  }

  private primary(): Value {
    if (this.accept('(')) return this.closing(this.conditional(), ')');
    if (this.accept('{')) return this.braces();
    if (this.accept("'{")) {
      const value = this.list('}');
      return this.compute(() => ({ kind: 'array', value }));
    }
    const token = this.tokens[this.next];
    if (!token || token.kind === 'sign') throw this.unexpected('a value');
    this.next++;
    if (token.kind === 'literal') return this.compute(() => token.value);
    return this.accept('(') ? this.call(token.text) : this.compute(() => this.lookup(token.text, this.depth));
  }
}

/** Throws an ExpressionError whose message is a clause, such as `it divides by zero`. */
export const evaluate = (expression: string, lookup: Lookup, depth = 0): Value =>
  new Parser(tokenize(expression), lookup, depth).whole();
