import { describe, expect, it } from 'vitest';
import { readMap } from '../../src-shared/formats/read-map';
import { buildCatalog } from '../../src-shared/model/catalog';
import { resolvePath } from '../../src-shared/model/paths';
import { finish } from '../../src-shared/util/task';
import { niCsv } from '../support/maps';

const bit = (name: string, lsb = 0, more = {}) => ({ name, lsb, width: 1, ...more });
const csv = niCsv([
  { name: 'RESET', address: 0, fields: [bit('RESET', 7), bit('Gain'), bit('SECRET', 1, { private: true })] },
  { name: 'CTRL', address: 1, fields: [bit('GAIN'), bit('EN', 1), bit('P', 2)] },
  { name: 'MORE', address: 2, fields: [bit('P', 0, { offset: 1 })] },
  { name: 'LEVEL', address: 3, fields: [bit('LEVEL', 4)] },
  { name: 'LEVEL_H', address: 4, fields: [bit('LEVEL', 0, { offset: 1 })] },
  { name: 'CTRL', address: 1, device: 'Other-B', group: 'Aux', fields: [bit('EN')] },
]);
const files = { read: () => Buffer.from(csv), list: () => [], resolve: (_: string, path: string) => path };
const catalog = finish(buildCatalog(finish(readMap('map.csv', files)).map.devices));
const resolve = (path: string, debug = false) => resolvePath(catalog, path, { debug }).path;

describe('paths', () => {
  it.each([
    ['chip.main.ctrl.en', 'Chip.Main.CTRL.EN'],
    ['Aux.CTRL', 'Other-B.Aux.CTRL'],
    ['RESET', 'Chip.Main.RESET'],
    ['reset.reset', 'Chip.Main.RESET.RESET'],
    ['GAIN', 'Chip.Main.CTRL.GAIN'],
    ['Gain', 'Chip.Main.RESET.Gain'],
    ['p', 'Chip.Main.P'],
    ['MORE.P', 'Chip.Main.P'],
    ['Chip-Main-EN', 'Chip.Main.CTRL.EN'],
    ['Chip-Main-RESET', 'Chip.Main.RESET.RESET'],
    ['Chip-Main-MORE', 'Chip.Main.MORE'],
    ['Other-B-Aux-EN', 'Other-B.Aux.CTRL.EN'],
  ])('%s is %s', (path, full) => {
    expect(resolve(path)).toBe(full);
  });

  it('gives a split field a path that is its own, even when a register has its name', () => {
    const { path, kind } = resolvePath(catalog, 'LEVEL_H.LEVEL', { debug: false });
    expect([path, kind]).toEqual(['Chip.Main.LEVEL.LEVEL', 'field']);
    expect(resolvePath(catalog, path, { debug: false })).toMatchObject({ kind, slices: { length: 2 } });
    expect(resolvePath(catalog, 'Chip.Main.LEVEL', { debug: false }).kind).toBe('register');
  });

  it('lists the candidates of an ambiguous path, and takes no part of a name for a tail', () => {
    expect(() => resolve('EN')).toThrow('It could be Chip.Main.CTRL.EN, Other-B.Aux.CTRL.EN.');
    expect(() => resolve('gain')).toThrow('ambiguous');
    expect(() => resolve('ain.MORE')).toThrow('Did you mean Chip.Main.MORE?');
  });

  it('neither finds nor suggests a private field outside debug mode', () => {
    expect(() => resolve('SECRET')).toThrow(/^No register or field is named "SECRET"\.(?!.*SECRET)/);
    expect(resolve('SECRET', true)).toBe('Chip.Main.RESET.SECRET');
  });
});
