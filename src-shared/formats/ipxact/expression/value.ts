// The values of SystemVerilog constant expressions. Integers are exact: a width is carried along for
// concatenation and comparison, and never cuts a sum short.

export interface Integer {
  readonly kind: 'integer';
  readonly value: bigint;
  /** Set when a sized literal or a parameter's type gives one. */
  readonly width?: number;
}

export type Value =
  | Integer
  | { readonly kind: 'real'; readonly value: number }
  | { readonly kind: 'string'; readonly value: string }
  | { readonly kind: 'array'; readonly value: readonly Value[] };

export class ExpressionError extends Error {}

const MAX_VALUE_BITS = 4096;
const TOO_LARGE = 1n << BigInt(MAX_VALUE_BITS);

/** Called before an operation whose result could take long to compute. */
export function checkBits(bits: number | bigint): void {
  if (bits > MAX_VALUE_BITS) throw new ExpressionError(`a value has more than ${MAX_VALUE_BITS} bits`);
}

export function integer(value: bigint, width?: number): Integer {
  checkBits(value >= TOO_LARGE || value <= -TOO_LARGE ? Infinity : (width ?? 0));
  return { kind: 'integer', value, width };
}

export function real(value: number): Value {
  if (!Number.isFinite(value)) throw new ExpressionError('the result is not a finite number');
  return { kind: 'real', value };
}

export const truth = (holds: boolean): Integer => integer(holds ? 1n : 0n, 1);

/** A real is rounded to the nearest, and a half away from zero. */
export function toInteger(of: Value): Integer {
  if (of.kind === 'integer') return of;
  if (of.kind === 'real') return integer(BigInt(Math.sign(of.value) * Math.round(Math.abs(of.value))));
  throw new ExpressionError(`${of.kind === 'array' ? 'an array' : 'a string'} stands where a number belongs`);
}

export const toReal = (of: Value): number => (of.kind === 'real' ? of.value : Number(toInteger(of).value));

export const holds = (of: Value): boolean => toReal(of) !== 0;

export const bitLength = (value: bigint): number =>
  value ? (value < 0n ? -value : value).toString(2).length : 0;

/** An integer of no stated width has at least 32 bits. */
export const widthOf = ({ value, width }: Integer): number => width ?? Math.max(32, bitLength(value));

export const bitsOf = (of: Integer): bigint => BigInt.asUintN(widthOf(of), of.value);
