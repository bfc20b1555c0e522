// Small files that would take for ever, or all memory, and what each must be refused with.

import {
  block,
  ipxact,
  ipxactRegister,
  memoryMap,
  parameters,
  part,
  svd,
  svdField,
  svdRegister,
  tags,
} from './xml-maps';

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => make(index)).join('');
const cluster = (name: string, inside: string, from = '') =>
  part('cluster', { name, addressOffset: 0 }, inside, from && `derivedFrom="${from}"`);
const derived = (name: string, from: string) =>
  part('register', { name, addressOffset: 0 }, '', `derivedFrom="${from}"`);
const dim = (count: unknown) => tags({ dim: count, dimIncrement: 4 });
const component = (registers: string, values = {}) =>
  ipxact('component', 'C', memoryMap(block('B', 0, registers)) + parameters(values));
const doubling = (i: number) =>
  cluster(`C${i + 1}`, cluster('A', '', `P.C${i}`) + cluster('B', '', `P.C${i}`));

export const HOSTILE: [title: string, text: string, message: RegExp][] = [
  [
    'nested entities',
    `<!DOCTYPE device [<!ENTITY e0 "x">${times(30, (i) => `<!ENTITY e${i + 1} "&e${i};&e${i};">`)}]>${svd('&e30;')}`,
    /declares entities/,
  ],
  [
    'an external entity',
    `<!DOCTYPE device [<!ENTITY e SYSTEM "other.txt">]>${svd('&e;')}`,
    /declares entities/,
  ],
  ['deep elements', svd('<cluster>'.repeat(100_000)), /deeper than the limit of 128/],
  [
    'a huge array',
    svd(svdRegister('R%s', 0, '', dim('0xffffffffffffffffff'))),
    /limit of 2,000,000 registers/,
  ],
  [
    'too many fields',
    svd(
      svdRegister(
        'R%s',
        0,
        times(32, (i) => svdField(`F${i}`, i, 1)),
        dim(125_001),
      ),
    ),
    /limit of 4,000,000 fields/,
  ],
  [
    'a huge array of fields',
    svd(svdRegister('R', 0, svdField('F%s', 0, 1, dim(1e9)))),
    /limit of 4,000,000 fields/,
  ],
  [
    'arrays of empty arrays',
    svd(cluster('A%s', dim(9999) + cluster('B%s', dim(9999)))),
    /limit of 500,000 groups/,
  ],
  [
    'derivation that doubles',
    svd(cluster('C0', svdRegister('R', 0)) + times(50, doubling)),
    /expand past the limit/,
  ],
  ['a cycle of derivation', svd(derived('A', 'B') + derived('B', 'A')), /derives from itself/],
  ['a register derived from itself', svd(derived('A', 'A')), /derives from itself/],
  [
    'a long chain of derivation',
    svd(times(5000, (i) => derived(`R${i}`, `R${i + 1}`))),
    /deeper than the limit of 64/,
  ],
  [
    'a cluster derived from its holder',
    svd(cluster('A', cluster('B', '', 'P.A'))),
    /deeper than the limit of 64/,
  ],
  [
    'many dimensions',
    component(ipxactRegister('R', 0, '<dim>2000</dim>'.repeat(3))),
    /limit of 2,000,000 registers/,
  ],
  [
    'a cycle of parameters',
    component(ipxactRegister('R', 'id_A'), { A: 'id_B+1', B: 'id_A' }),
    /depends on itself/,
  ],
  [
    'a long chain of parameters',
    component(
      ipxactRegister('R', 'id_P0'),
      Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`P${i}`, `id_P${i + 1}`])),
    ),
    /nests deeper than the limit of 256/,
  ],
];
