import { checkBits, ExpressionError, integer, real, truth, type Value } from './value';

export type Token =
  | { readonly kind: 'literal'; readonly text: string; readonly value: Value }
  | { readonly kind: 'name' | 'sign'; readonly text: string };

const MAX_EXPRESSION_CHARS = 8192;

const TOKEN = new RegExp(
  [
    /(?:(?<size>\d[\d_]*)\s*)?'(?<signed>s)?(?<base>[hdbo])\s*(?<digits>[\w?]+)/,
    /(?<prefixed>0x[\da-f_]+|0b[01_]+)/,
    /(?<decimal>\d[\d_]*(?<fraction>(?:\.\d+)?(?:e[+-]?\d+)?))/,
    /"(?<string>(?:[^"\\]|\\.)*)"/,
    /\\(?<escaped>\S+)|(?<name>[$a-z_][\w$]*)/,
    /'[01{]|[=!]==?|<<<?|>>>?|[<>]=|\*\*|&&|\|\||~[&|^]|\^~|\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

const BASES: Record<string, string> = { h: '0x', d: '', b: '0b', o: '0o' };
const CONSTANTS = new Map([
  ['true', truth(true)],
  ['false', truth(false)],
  ["'0", integer(0n)],
  ["'1", integer(-1n)],
]);

function exact(prefix: string, digits: string): bigint {
  const plain = digits.replaceAll('_', '');
  try {
    if (prefix || /^\d+$/.test(plain)) return BigInt(prefix + plain);
  } catch {
    // A digit that the base does not have, or an x or z.
  }
  throw new ExpressionError(`"${digits}" are not digits of a known number`);
}

function based({ size, signed, base = '', digits = '' }: Record<string, string | undefined>): Value {
  const value = exact(BASES[base.toLowerCase()] ?? '', digits);
  if (size === undefined) return integer(value);
  const width = Number(exact('', size));
  checkBits(width);
  return integer(signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value), width);
}

function literalOf(text: string, parts: Record<string, string | undefined>): Value | undefined {
  if (parts.digits) return based(parts);
  if (parts.prefixed) return integer(exact(text.slice(0, 2), text.slice(2)));
  if (parts.decimal)
    return parts.fraction ? real(Number(text.replaceAll('_', ''))) : integer(exact('', text));
  if (parts.string !== undefined) return { kind: 'string', value: parts.string };
  return CONSTANTS.get(text.toLowerCase());
}

export function tokenize(expression: string): Token[] {
  if (expression.length > MAX_EXPRESSION_CHARS) {
    throw new ExpressionError(`it is longer than ${MAX_EXPRESSION_CHARS} characters`);
  }
  return Array.from(expression.matchAll(TOKEN), ({ 0: text, groups = {} }): Token => {
    const value = literalOf(text, groups);
    if (value) return { kind: 'literal', text, value };
    const name = groups.escaped ?? groups.name;
    return name ? { kind: 'name', text: name } : { kind: 'sign', text };
  });
}
