// Operators and functions, after IEEE 1800 clauses 11 and 20.8.

import { ones } from '../../../util/bits';
import {
  bitLength,
  bitsOf,
  checkBits,
  ExpressionError,
  holds,
  integer,
  real,
  toInteger,
  toReal,
  truth,
  widthOf,
  type Integer,
  type Value,
} from './value';

type Binary = (a: Value, b: Value) => Value;

const wider = (a: Integer, b: Integer): number | undefined =>
  a.width === undefined || b.width === undefined ? undefined : Math.max(a.width, b.width);

const bitwise =
  (exact: (a: bigint, b: bigint) => bigint): Binary =>
  (a, b) => {
    const [x, y] = [toInteger(a), toInteger(b)];
    return integer(exact(x.value, y.value), wider(x, y));
  };

const arithmetic =
  (exact: (a: bigint, b: bigint) => bigint, inexact: (a: number, b: number) => number): Binary =>
  (a, b) =>
    a.kind === 'real' || b.kind === 'real' ? real(inexact(toReal(a), toReal(b))) : bitwise(exact)(a, b);

function divisor(value: bigint): bigint {
  if (!value) throw new ExpressionError('it divides by zero');
  return value;
}

function power(base: bigint, exponent: bigint): bigint {
  if (base === 1n || base === -1n) return exponent & 1n ? base : 1n;
  if (exponent < 0n) return 1n / divisor(base);
  if (!base) return exponent ? 0n : 1n;
  checkBits(BigInt(bitLength(base) - 1) * exponent);
  return base ** exponent;
}

const shift =
  (direction: 'left' | 'logical' | 'arithmetic'): Binary =>
  (a, b) => {
    const [{ value, width }, by] = [toInteger(a), toInteger(b).value];
    if (by < 0n) throw new ExpressionError('it shifts by a negative number');
    checkBits(by);
    if (direction === 'left') return integer(value << by, width);
    // IP-XACT evaluates in 64 bits, which decides how many ones a negative number has.
    const bits =
      direction === 'logical' && value < 0n ? BigInt.asUintN(Math.max(64, width ?? 0), value) : value;
    return integer(bits >> by, width);
  };

function order(a: Value, b: Value): number {
  if (a.kind === 'string' && b.kind === 'string') return a.value < b.value ? -1 : Number(a.value > b.value);
  if (a.kind === 'real' || b.kind === 'real') return toReal(a) - toReal(b);
  const [x, y] = [toInteger(a), toInteger(b)];
  return Number(x.value - y.value);
}

/** Sized operands are equal when their bits are, so that `~4'h0 == 4'hf`. */
function equal(a: Value, b: Value): boolean {
  const width = a.kind === 'integer' && b.kind === 'integer' ? wider(a, b) : undefined;
  if (width === undefined) return order(a, b) === 0;
  return BigInt.asUintN(width, toInteger(a).value - toInteger(b).value) === 0n;
}

const xnor = bitwise((a, b) => ~(a ^ b));
const same: Binary = (a, b) => truth(equal(a, b));
const different: Binary = (a, b) => truth(!equal(a, b));

/** From the loosest binding to the tightest. All group from the left. */
const LEVELS: Record<string, Binary>[] = [
  { '||': (a, b) => truth(holds(a) || holds(b)) },
  { '&&': (a, b) => truth(holds(a) && holds(b)) },
  { '|': bitwise((a, b) => a | b) },
  { '^': bitwise((a, b) => a ^ b), '~^': xnor, '^~': xnor },
  { '&': bitwise((a, b) => a & b) },
  { '==': same, '===': same, '!=': different, '!==': different },
  {
    '<': (a, b) => truth(order(a, b) < 0),
    '<=': (a, b) => truth(order(a, b) <= 0),
    '>': (a, b) => truth(order(a, b) > 0),
    '>=': (a, b) => truth(order(a, b) >= 0),
  },
  { '<<': shift('left'), '<<<': shift('left'), '>>': shift('logical'), '>>>': shift('arithmetic') },
  {
    '+': arithmetic(
      (a, b) => a + b,
      (a, b) => a + b,
    ),
    '-': arithmetic(
      (a, b) => a - b,
      (a, b) => a - b,
    ),
  },
  {
    '*': arithmetic(
      (a, b) => a * b,
      (a, b) => a * b,
    ),
    '/': arithmetic(
      (a, b) => a / divisor(b),
      (a, b) => a / b,
    ),
    '%': arithmetic(
      (a, b) => a % divisor(b),
      (a, b) => a % b,
    ),
  },
  { '**': arithmetic(power, Math.pow) },
];

export const BINARY = new Map(
  LEVELS.flatMap((operators, level) =>
    Object.entries(operators).map(([sign, apply]) => [sign, { level, apply }] as const),
  ),
);

const allSet = (of: Value): boolean => bitsOf(toInteger(of)) === ones(widthOf(toInteger(of)));
const oddParity = (of: Value): boolean =>
  bitsOf(toInteger(of)).toString(2).replaceAll('0', '').length % 2 === 1;

export const UNARY = new Map<string, (of: Value) => Value>([
  ['+', (of) => (of.kind === 'real' ? of : toInteger(of))],
  ['-', (of) => (of.kind === 'real' ? real(-of.value) : integer(-toInteger(of).value, toInteger(of).width))],
  ['!', (of) => truth(!holds(of))],
  ['~', (of) => integer(~toInteger(of).value, toInteger(of).width)],
  ['&', (of) => truth(allSet(of))],
  ['~&', (of) => truth(!allSet(of))],
  ['|', (of) => truth(bitsOf(toInteger(of)) !== 0n)],
  ['~|', (of) => truth(bitsOf(toInteger(of)) === 0n)],
  ['^', (of) => truth(oddParity(of))],
  ['~^', (of) => truth(!oddParity(of))],
  ['^~', (of) => truth(!oddParity(of))],
]);

const ofReal = (apply: (x: number) => number) => (of: Value) => real(apply(toReal(of)));
const rounding = (apply: (x: number) => number) => (of: Value) =>
  of.kind === 'real' ? real(apply(of.value)) : toInteger(of);
const TRIGONOMETRY = [
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'asinh',
  'acosh',
  'atanh',
] as const;

/** Each takes as many arguments as it declares. */
export const FUNCTIONS = new Map<string, (...values: Value[]) => Value>([
  ['$clog2', (of) => integer(BigInt(toInteger(of).value > 1n ? bitLength(toInteger(of).value - 1n) : 0))],
  // Strictly a real, but Accellera's converter divides by it and takes remainders of it as a whole number.
  ['$pow', (a, b) => arithmetic(power, Math.pow)(a, toReal(b) < 0 ? real(toReal(b)) : b)],
  ['$ceil', rounding(Math.ceil)],
  ['$floor', rounding(Math.floor)],
  ['$rtoi', (of) => toInteger(rounding(Math.trunc)(of))],
  ['$itor', ofReal(Number)],
  ['$ln', ofReal(Math.log)],
  ['$log10', ofReal(Math.log10)],
  ['$exp', ofReal(Math.exp)],
  ['$sqrt', ofReal(Math.sqrt)],
  ['$atan2', (a, b) => real(Math.atan2(toReal(a), toReal(b)))],
  ['$hypot', (a, b) => real(Math.hypot(toReal(a), toReal(b)))],
  ['$bits', (of) => integer(BigInt(widthOf(toInteger(of))))],
  ['$unsigned', (of) => integer(bitsOf(toInteger(of)), toInteger(of).width)],
  [
    '$signed',
    (of) => integer(BigInt.asIntN(widthOf(toInteger(of)), toInteger(of).value), toInteger(of).width),
  ],
  // IP-XACT 2009's spirit:log, whose first argument is the base.
  ['$log', (base, of) => real(Math.log2(toReal(of)) / Math.log2(toReal(base)))],
  ...TRIGONOMETRY.map((name) => [`$${name}`, ofReal(Math[name])] as const),
]);

export function concatenate(values: readonly Value[]): Value {
  if (values.every(({ kind }) => kind === 'string')) {
    const value = values.map((part) => (part.kind === 'string' ? part.value : '')).join('');
    checkBits(value.length * 8);
    return { kind: 'string', value };
  }
  return values
    .map(toInteger)
    .reduce(
      (high, low) =>
        integer((high.value << BigInt(widthOf(low))) | bitsOf(low), widthOf(high) + widthOf(low)),
      integer(0n, 0),
    );
}

export function replicate(count: Value, of: Value): Value {
  const times = toInteger(count).value;
  if (times < 0n) throw new ExpressionError('it repeats a negative number of times');
  checkBits(times);
  return times ? concatenate(Array.from({ length: Number(times) }, () => of)) : integer(0n, 0);
}

/** An element of an array, or the bits `[high:low]` of a number. */
export function select(from: Value, high: Value, low: Value): Value {
  const [top, bottom] = [Number(toInteger(high).value), Number(toInteger(low).value)];
  const element = from.kind === 'array' && top === bottom ? from.value[top] : undefined;
  if (element) return element;
  if (from.kind === 'array' || bottom < 0 || top < bottom)
    throw new ExpressionError('an index is out of range');
  checkBits(top);
  const width = top - bottom + 1;
  return integer(BigInt.asUintN(width, toInteger(from).value >> BigInt(bottom)), width);
}
