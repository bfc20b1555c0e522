import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseValue } from '../../src-shared/model/values';
import { describeWith, samples, samplesFolder } from '../support/needs';
import { listing, openFile } from './xml-maps';

const EXPECTED = '.expected.tsv';

for (const format of ['svd', 'ipxact']) {
  describeWith([samples], `vendors' ${format} files`, () => {
    const folder = join(samplesFolder, 'maps', format);
    const listings = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(EXPECTED)) : [];

    it('are there', () => expect(listings.length).toBeGreaterThan(10));

    it.each(listings)('match %s, with nothing left out', { timeout: 60_000 }, (name) => {
      const { map, warnings } = openFile(join(folder, name.slice(0, -EXPECTED.length)));
      expect(listing(map)).toEqual(
        readFileSync(join(folder, name), 'utf8').split(/\r?\n/).filter(Boolean).sort(),
      );
      expect(warnings.filter((warning) => warning.includes('left out'))).toEqual([]);
    });
  });
}

describeWith([samples], "Vivado's files", () => {
  it('let their fields take values other than 0', () => {
    const { field } = openFile(join(samplesFolder, 'maps/ipxact/xilinx_axi_timer.xml'));
    expect(parseValue(field('TCSR0', 'ENT0'), '1', 'raw')).toBe(1n);
  });
});
