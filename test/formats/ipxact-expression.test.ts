import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evaluate } from '../../src-shared/formats/ipxact/expression/evaluate';
import { ExpressionError, integer, toInteger } from '../../src-shared/formats/ipxact/expression/value';
import { fromXpath } from '../../src-shared/formats/ipxact/expression/xpath';

const lookup = (name: string) => {
  if (name === 'W' || name === 'A.B') return integer(24n);
  throw new ExpressionError(`no ${name}`);
};
const valueOf = (text: string) => toInteger(evaluate(text, lookup)).value;

describe('IP-XACT expressions', () => {
  it.each([
    ["'h0", 0n],
    ["32'hDEAD_beef", 0xdeadbeefn],
    ["4'sb1111", -1n],
    ["8 'o 17", 15n],
    ['0x10+1_000', 1016n],
    ['2**10', 1024n],
    ['2**3**2', 64n],
    ['-2**2', 4n],
    ['2**-1', 0n],
    ['2**64-1', 0xffff_ffff_ffff_ffffn],
    ['1+2*3<<1', 14n],
    ['-7/2', -3n],
    ['-7%2', -1n],
    ['7/2.0', 4n],
    ['-2.5', -3n],
    ['1e3', 1000n],
    ['1|2^3&4', 3n],
    ['1<2==1', 1n],
    ['0?1:0?2:3', 3n],
    ['W>0?W:1/0', 24n],
    ['0&&missing', 0n],
    ['1||1/0', 1n],
    ["{24{1'b1}}", 0xffffffn],
    ["{W/8{2'b10}}", 0b101010n],
    ["{4'ha,~4'h3,{0{1'b1}}}", 0xacn],
    ["~4'h0==4'hf", 1n],
    ["(('hFF000000) >> 24) & {8{1'b1}}", 255n],
    ['~0>>60', 15n],
    ['-8>>>1', -4n],
    ["&4'hf+^3'b110+|0", 1n],
    ['$clog2(0)', 0n],
    ['$clog2(16)', 4n],
    ['$clog2(17)', 5n],
    ["'h1234/$pow(2,8)%$pow(2,4)", 2n],
    ['$ceil($ln(W)/$ln(2))', 5n],
    ['$floor($sqrt(W))', 4n],
    ['W[4:3]', 3n],
    ["'{5,6,7}[1]", 6n],
    ['"on"=="on"', 1n],
    ['true+!false', 2n],
  ])('give %s the value %s', (text, value) => {
    expect(valueOf(text)).toBe(value);
  });

  it.each([
    ['1/0', /divides by zero/],
    ['(1', /it ends where "\)" belongs/],
    ['1 2', /"2" stands where an operator/],
    ["4'hx", /not digits/],
    ['process.exit(1)', /no process/],
    ['constructor(1)', /not a supported function/],
    ['$pow(2)', /given 1 arguments but takes 2/],
    ['9**9**9**9**9', /more than 4096 bits/],
    ['1<<99999999999', /4096 bits/],
    ["{99999999999{1'b1}}", /4096 bits/],
    ["{4000{{4000{1'b1}}}}", /4096 bits/],
    ['('.repeat(4000), /nests deeper/],
    ['-'.repeat(4000), /nests deeper/],
    [`${'1+'.repeat(5000)}1`, /longer than 8192/],
    ['$sqrt(-1)', /not a finite/],
  ])('refuse bad expression %#', (text, message) => {
    expect(() => valueOf(text)).toThrow(message);
  });

  it.each([
    ["spirit:pow(2, spirit:decode(id('A.B')) div 8) - 1", 7n],
    ["ceiling(spirit:log(2, id('W'))) * (7 div 2) * 2", 35n],
    ["id('W') = '24' and not(id('W') mod 2 != 0)", 1n],
  ])('give the XPath %s the value %s', (text, value) => {
    expect(valueOf(fromXpath(text))).toBe(value);
  });

  it('agree with exact arithmetic when brackets are written only where precedence needs them', () => {
    const operators = [
      ['|', 1, (a, b) => a | b],
      ['^', 2, (a, b) => a ^ b],
      ['&', 3, (a, b) => a & b],
      ['==', 4, (a, b) => BigInt(a === b)],
      ['<', 5, (a, b) => BigInt(a < b)],
      ['+', 6, (a, b) => a + b],
      ['-', 6, (a, b) => a - b],
      ['*', 7, (a, b) => a * b],
    ] as const;
    const number = fc
      .bigInt(0n, 1n << 70n)
      .map((value) => ({ text: value & 1n ? `${value}` : `'h${value.toString(16)}`, value, level: 9 }));
    const wrap = ({ text, level }, least) => (level < least ? `(${text})` : text);
    const tree = (depth) =>
      depth === 0
        ? number
        : fc
            .tuple(fc.oneof(number, tree(depth - 1)), fc.constantFrom(...operators), tree(depth - 1))
            .map(([a, [sign, level, apply], b]) => ({
              text: `${wrap(a, level)} ${sign} ${wrap(b, level + 1)}`,
              value: apply(a.value, b.value),
              level,
            }));
    fc.assert(
      fc.property(tree(4), ({ text, value }) => valueOf(text) === value),
      { seed: 1685, numRuns: 1000 },
    );
  });

  it('meet any text with a value or an ExpressionError', () => {
    const pieces =
      `( ) { } [ ] '{ , : ? + - * ** / % << >> >>> & ~& | ^ ~ ! && || == < 0 1 7 4097 1e308 .5 2.5 _ ' 'h 'b 0'h0 4'sd9 0x 99999999999999999999 W x "a" " \\ $clog2( $pow( $ln( $signed( $bits( '1`.split(
        ' ',
      );
    const text = fc.oneof(
      fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join('')),
      fc.string({ unit: 'binary' }),
    );
    const outcomes = new Set();
    const survives = (input: string) => {
      try {
        outcomes.add(typeof valueOf(input));
      } catch (error) {
        if (!(error instanceof ExpressionError)) throw error;
      }
    };
    fc.assert(fc.property(text, survives), { seed: 1685, numRuns: 20_000 });
    const operand = fc.constantFrom(
      '0',
      '-1',
      '4097',
      '1e308',
      '-.5e0',
      "0'h0",
      "4'sd9",
      '"a"',
      "'{1}",
      '2**4000',
      '-(2**4000)',
    );
    const form = fc.constantFrom(
      'A**B',
      'A<<B',
      'A>>B',
      'A%B',
      'A/B',
      'A<B',
      'A==B',
      '{A{B}}',
      '{A,B}',
      '(A)[B]',
      '(A)[B:A]',
      '$pow(A,B)',
      '$clog2(A)+&B',
      '$signed(A)^B',
    );
    fc.assert(
      fc.property(form, operand, operand, (shape, a, b) =>
        survives(shape.replaceAll('A', a).replaceAll('B', b)),
      ),
      { seed: 1685, numRuns: 5000 },
    );
    expect([...outcomes]).toEqual(['bigint']);
  }, 60_000);
});
