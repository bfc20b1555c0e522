import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EXPORT_FORMATS, exportFormatOf, exportMap } from '../../src-shared/formats/writers';
import { buildCatalog } from '../../src-shared/model/catalog';
import { resolvePath } from '../../src-shared/model/paths';
import { POLICIES } from '../../src-shared/model/policy';
import { finish } from '../../src-shared/util/task';
import { field, group, mapOf, mapOfGroups, register } from '../model/small-maps';
import { describeWith, program, samples, samplesFolder } from '../support/needs';
import { scratch } from '../support/scratch';
import { fixture, loadBytes, openRows } from './ni-tables';
import { openFile } from './xml-maps';

const radio = loadBytes(fixture('radio.csv')).map;
const labels = (...texts: string[]) => texts.map((label, i) => ({ value: BigInt(i), label }));

describe('exporting', () => {
  it.each(EXPORT_FORMATS.map(({ id }) => id))(
    'leaves private fields out of %s unless in debug mode',
    (format) => {
      const map = mapOfGroups([
        group('G', [register('R', 0, [field('OPEN', 0, 1), field('SECRET', 1, 1, { private: true })])]),
        group('SECRET_GROUP', [register('SECRET_REGISTER', 1, [field('F', 0, 1, { private: true })])]),
      ]);
      expect(exportMap(map, format).content).toContain('OPEN');
      expect(exportMap(map, format).content).not.toContain('SECRET');
      expect(exportMap(map, format, { debug: true }).content).toContain('SECRET_REGISTER');
    },
  );

  it('picks the format by the extension, in any case', () => {
    expect(['a.CSV', 'b.d.ts', 'c.svd.h'].map(exportFormatOf)).toEqual(['ni-csv', 'typescript', 'c-header']);
    expect(() => exportFormatOf('a.pdf')).toThrow('ni-csv (.csv)');
  });

  it('refuses a map whose addresses are still a guess', () => {
    expect(() => exportMap(openRows([{ groupAddress: '10', address: '12' }]).map, 'json')).toThrow(
      'Set "groupAddress"',
    );
  });
});

describeWith([program('gcc')], 'the C header', () => {
  function run(header: string, ...expressions: string[]) {
    const prints = expressions.map((each) => `printf("%llx ", (unsigned long long)(${each}));`).join('\n');
    const main = `#include <stdio.h>\n#include "map.h"\n#include "map.h"\nint main(void) {\n${prints}\nreturn 0; }\n`;
    const path = scratch({ 'map.h': header, 'main.c': main });
    execFileSync('gcc', [
      '-std=c99',
      '-Wall',
      '-Wextra',
      '-pedantic',
      '-Werror',
      '-o',
      path('main'),
      path('main.c'),
    ]);
    return execFileSync(path('main'), { encoding: 'utf8' }).trim();
  }

  it('gives addresses, masks, resets and labels', () => {
    const names = [
      'TEMP_ADDR',
      'CTRL_RESET',
      'CTRL_POWER_MASK',
      'CTRL_POWER_RESET',
      'CTRL_MODE_VAL_TRANSMIT',
      'FREQ_H_FREQ_SHIFT',
      'FREQ_H_FREQ_FIELD_SHIFT',
    ];
    expect(run(exportMap(radio, 'c-header').content, ...names.map((name) => `RADIO_MAIN_${name}`))).toBe(
      '1e 21 3c 8 2 4 8',
    );
  });

  it('compiles whatever the names and descriptions hold', () => {
    const description = '*/ #error no /* ??/\n\u202e\\';
    const gain = field('8 ch', 0, 3, {
      description,
      labels: labels('-1.5 dB', '1.5 dB', 'Reserved', 'Reserved', '*/'),
    });
    const registers = [
      register('A-B', 1, [gain], { width: 64, description }),
      register('A+B', 9),
      register('KEY', 16, [field('K', 0, 128)], { width: 128 }),
    ];
    const { content, losses } = exportMap(
      mapOfGroups([group('G', registers)], { name: '74*/x' }),
      'c-header',
    );
    const names = [
      'A_B_8_CH_VAL_MINUS_1P5_DB',
      'A_B_8_CH_VAL_1P5_DB',
      'A_B_8_CH_VAL_RESERVED_3',
      'A_B_2_ADDR',
    ].map((name) => `DEVICE_74_X_G_${name}`);
    expect(run(content, ...names, '~DEVICE_74_X_G_A_B_8_CH_MASK')).toBe('0 1 3 9 fffffffffffffff8');
    expect(losses).toEqual([expect.stringMatching(/same in C.*A\+B/), expect.stringMatching(/64 bits.*KEY/)]);
  });

  describeWith([samples], "of a vendor's chip", () => {
    it('compiles', () => {
      const { map } = openFile(join(samplesFolder, 'maps/svd/k210.svd'));
      expect(
        run(exportMap(map, 'c-header').content, 'K210_UARTHS_TXDATA_ADDR', 'K210_UARTHS_TXDATA_FULL_MASK'),
      ).toBe('38000000 80000000');
    });
  });
});

describe('the HTML reference', () => {
  it('shows ranges and slices, and links only to itself', () => {
    const { content } = exportMap(radio, 'html');
    expect(content).toContain('Bits 11:8 of a 12-bit field · 400 to 809.5 in steps of 0.1');
    expect(content).toContain(
      '<td colspan="2"></td><td colspan="4" title="POWER">POWER</td><td colspan="2" title="MODE">',
    );
    const links = [...content.matchAll(/(?:href|src)="([^"]*)"/g)].map(([, target]) => target ?? '');
    expect(links).toContain('#Radio.Main.Indirect.TRIM');
    expect(links.filter((target) => !content.includes(`id="${target.slice(1)}"`))).toEqual([]);
  });

  it("keeps a map's text as text", () => {
    const text = '"><b>';
    const fields = [field(text, 0, 1, { description: text, unit: text, labels: labels(text) })];
    const map = mapOfGroups([group(text, [register(text, 0, fields, { description: text })])], {
      name: text,
      vendor: text,
    });
    expect(exportMap(map, 'html').content).not.toContain('<b>');
  });
});

describe('the TypeScript types', () => {
  function typesOf(content: string) {
    return Object.fromEntries(
      [...content.matchAll(/^ {4}(".*?"): (.*);$/gm)].map(([, path = '', type]) => [JSON.parse(path), type]),
    );
  }

  it('map each path and unambiguous tail to the labels that can be written', () => {
    const map = mapOf(
      register('A', 0, [
        field('EN', 0, 2, { labels: labels('Off', 'Say "hi"', 'Twice', 'Twice') }),
        field('A', 2, 1, { labels: labels('Own') }),
      ]),
      register('B', 1, [field('EN', 0, 1, { policy: POLICIES.RO, labels: labels('Idle') })]),
    );
    const types = typesOf(exportMap(map, 'typescript').content);
    expect(types).toMatchObject({
      'D.G.A.EN': '"Off" | "Say \\"hi\\""',
      'B.EN': 'never',
      A: 'never',
      'A.A': '"Own"',
    });
    expect(types).not.toHaveProperty('EN');
  });

  it('hold only paths that resolve', () => {
    const catalog = finish(buildCatalog(radio.devices));
    const paths = Object.keys(typesOf(exportMap(radio, 'typescript').content));
    expect(paths).toEqual(
      expect.arrayContaining(['FREQ', 'Radio.Main.FREQ', 'Radio.Main.FREQ_H.FREQ', 'Indirect.TRIM']),
    );
    for (const path of paths) expect(() => resolvePath(catalog, path, { debug: false })).not.toThrow();
  });
});
