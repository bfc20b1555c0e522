import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { table } from '../formats/ni-tables';
import { regbench } from '../support/cli';
import { describeWith, samples, samplesFolder } from '../support/needs';
import { scratch } from '../support/scratch';

const RADIO = 'test/fixtures/maps/radio.csv';
const radio = readFileSync(RADIO, 'utf8');
const map = (...args: string[]) => regbench('map', ...args);

describe('regbench map', () => {
  it('lists field slices as TSV, without private ones', async () => {
    const { code, stdout, stderr } = await map('list', RADIO, '--format', 'tsv');
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout.split('\n').slice(0, 5)).toEqual([
      'address\tsize\tlsb\twidth\treset\tfield\tregister\taccess',
      '0x0\t8\t0\t2\t0x1\tMODE\tRadio.Main.CTRL\tRW',
      '0x0\t8\t2\t4\t0x8\tPOWER\tRadio.Main.CTRL\tRW',
      '0x10\t8\t0\t8\t0x0\tFREQ\tRadio.Main.FREQ_L\tRW',
      '0x11\t8\t4\t4\t0x0\tFREQ\tRadio.Main.FREQ_H\tRW',
    ]);
  });

  it('lists as a table and as JSON, with private fields in debug mode', async () => {
    expect((await map('list', RADIO)).stdout).toMatch(
      /^0x11 +Radio.Main.FREQ_H +FREQ\[11:8\] +7:4 +RW +0x0 +400 to 809.5 in steps of 0.1$/m,
    );
    const rows = JSON.parse((await map('list', RADIO, '--json', '--debug')).stdout);
    expect(rows.slice(2, 4)).toMatchObject([
      { field: 'TEST_MUX', private: true },
      { address: '0x10', path: 'Radio.Main.FREQ' },
    ]);
  });

  it('passes a map with warnings, unless strict, and takes the answer as a flag', async () => {
    const file = scratch({ 'a.csv': table({ groupAddress: '10', address: '12' }) })('a.csv');
    expect(await map('check', file)).toEqual({
      code: 0,
      stdout: `${file}: 1 device, 1 register, 1 field; 1 warning\n`,
      stderr: expect.stringContaining('a.csv:2:3: warning:'),
    });
    expect((await map('check', file, '--strict')).code).toBe(1);
    expect(await map('check', file, '--strict', '--group-address', 'ignore')).toMatchObject({
      code: 0,
      stderr: '',
    });
  });

  it('exits with 2 for a bad map, and still prints JSON', async () => {
    const { code, stdout, stderr } = await map(
      'check',
      scratch({ 'a.csv': table({ access: '?' }) })('a.csv'),
      '--json',
    );
    expect([code, stderr]).toEqual([2, expect.stringContaining('a.csv:2:12: error:')]);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      diagnostics: [{ severity: 'error', line: 2, column: 12 }],
    });
  });

  it('converts by extension, and lists what is lost', async () => {
    const out = scratch()('new/radio.h');
    const { stdout } = await map('convert', RADIO, out, '--json');
    expect(JSON.parse(stdout)).toEqual({
      file: out,
      format: 'c-header',
      losses: expect.arrayContaining([expect.stringContaining('Scales')]),
    });
    expect(readFileSync(out, 'utf8')).toContain('#define RADIO_MAIN_TEMP_ADDR');
  });

  it('writes nothing over its input or in an unknown format', async () => {
    const path = scratch({ 'a.csv': radio });
    for (const out of ['a.csv', 'a.pdf'])
      expect((await map('convert', path('a.csv'), path(out))).code).toBe(2);
    expect([readFileSync(path('a.csv'), 'utf8'), existsSync(path('a.pdf'))]).toEqual([radio, false]);
  });

  it('exits with 1 when maps differ in what is asked about', async () => {
    const path = scratch({
      'b.csv': radio.replace('0x1E', '0x1F'),
      'c.csv': radio.replace('Divider', 'Ratio').replace('TEST_MUX', 'MUX'),
    });
    expect(await map('diff', RADIO, path('b.csv'))).toMatchObject({
      code: 1,
      stdout: 'changed  register  Radio.Main.TEMP  address: 0x1e → 0x1f\n',
    });
    expect(await map('diff', RADIO, path('c.csv'), '--ignore-descriptions')).toMatchObject({
      code: 0,
      stdout: '',
    });
    const { stdout } = await map('diff', RADIO, path('c.csv'), '--debug', '--json');
    expect(JSON.parse(stdout)).toMatchObject([
      { property: 'name', before: 'TEST_MUX', after: 'MUX' },
      { property: 'description' },
    ]);
  });

  describeWith([samples], "on a vendor's file", () => {
    it.each(['svd/e310x.svd', 'ipxact/xilinx_axi_iic.xml'])('lists %s as expected', async (name) => {
      const file = join(samplesFolder, 'maps', name);
      const lines = (await map('list', file, '--debug', '--format', 'tsv')).stdout
        .trimEnd()
        .split('\n')
        .slice(1);
      const expected = readFileSync(`${file}.expected.tsv`, 'utf8').trimEnd().split('\n');
      expect(lines.map((line) => line.split('\t', 6).join('\t')).sort()).toEqual(expected.sort());
    });
  });
});
