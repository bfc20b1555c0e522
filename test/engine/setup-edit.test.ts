import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { editBench, readSettings } from '../../src-shared/bench/edit';
import { tableOf, withKeyRenamed, withSetting, type Setting } from '../../src-shared/util/settings';

const BENCH = `# Bench 4, by the window
version: 1
maps:
  - path: codec.csv           # revision B
  - timer.xml                 # from the vendor

bridges:
  # The blue one
  uno: {type: firmata, port: /dev/ttyACM0, serialNumber: "0042"}
devices:
  Codec:                      # U7
    bridge: uno
    i2c: { address: 0x4A }    # ADDR pin high
    offset: 0x00F0
    settle: { write: 5ms }
pins:
  # None yet
overrides:
  SERIAL: { reset: 0xFFFFFFFFFFFFFFFFFF, scale: 0.10 }
`;

const set = (text: string, key: string, value?: Setting) =>
  editBench(text, withSetting(readSettings(text), key.split('.'), value));

describe('editing a bench file', () => {
  it('reads numbers in the spelling that they have', () => {
    expect(readSettings(BENCH)).toMatchObject({
      version: 1,
      bridges: { uno: { serialNumber: '0042' } },
      devices: { Codec: { i2c: { address: '0x4A' }, offset: '0x00F0' } },
      overrides: { SERIAL: { reset: '0xFFFFFFFFFFFFFFFFFF', scale: '0.10' } },
    });
  });

  it('changes one line, and leaves every other byte', () => {
    expect(set(BENCH, 'devices.Codec.i2c.address', '0x49')).toBe(BENCH.replace('0x4A }    #', '0x49 } #'));
    const example = readFileSync('resources/examples/sensor.bench.yaml', 'utf8');
    expect(set(example, 'pins.Reset.pin', 8)).toBe(example.replace('sim, pin: 7', 'sim, pin: 8'));
  });

  it('keeps the comments of an entry that is renamed, and of the neighbours of one that is removed', () => {
    const settings = readSettings(BENCH);
    const bridges = withKeyRenamed(settings.bridges, 'uno', 'nano');
    expect(editBench(BENCH, { ...settings, bridges })).toContain('  # The blue one\n  nano: { type: firmata');
    expect(set(BENCH, 'maps.0')).toContain('maps:\n  - timer.xml                 # from the vendor\n');
  });

  it('writes a new file as the manual does', () => {
    const settings = {
      version: 1,
      sequences: { window: { read: 'write INDEX $address\nread DATA -> $data\n' } },
      maps: [{ path: 'codec.csv' }],
      bridges: { uno: { type: 'uart', port: 'COM3', serialNumber: '0042', cancel: '0x03', echo: true } },
      devices: { Codec: { i2c: { address: '0x48' }, groups: { Tuning: { sequence: 'window' } } } },
    };
    expect(editBench('', settings)).toBe(`version: 1

maps:
  - path: codec.csv

bridges:
  uno: { type: uart, port: COM3, serialNumber: '0042', cancel: '0x03', echo: true }

devices:
  Codec:
    i2c: { address: 0x48 }
    groups:
      Tuning: { sequence: window }

sequences:
  window:
    read: |
      write INDEX $address
      read DATA -> $data
`);
  });

  it('follows the indentation of the file', () => {
    const text = 'maps:\n    - a.csv\ndevices:\n    A:\n        bridge: x\n';
    expect(set(text, 'devices.A.byteOrder', 'little')).toBe(`${text}        byteOrder: little\n`);
  });

  it('changes one chip only, when two share their settings through an anchor', () => {
    const text =
      'devices:\n  A: &a\n    bridge: x # main\n    offset: 1\n  B:\n    <<: *a\n    from: A\n  C: *a\n';
    const devices = (edited: string) => parse(edited, { merge: true }).devices;
    const [a, b] = [
      { bridge: 'x', offset: 1 },
      { bridge: 'x', offset: 1, from: 'A' },
    ];
    expect(set(text, 'devices.B.offset', 2)).toContain('<<: *a');
    expect(devices(set(text, 'devices.B.offset', 2))).toEqual({ A: a, B: { ...b, offset: 2 }, C: a });
    expect(devices(set(text, 'devices.A.offset', 2))).toEqual({ A: { ...a, offset: 2 }, B: b, C: a });
    expect(devices(set(text, 'devices.B.offset'))).toEqual({ A: a, B: { bridge: 'x', from: 'A' }, C: a });
    expect(devices(set(text, 'devices.A'))).toEqual({ B: b, C: a });
    expect(set(text, 'devices.A.offset', 2)).toContain('# main');
  });

  it('gives back any bridge settings with their types, and disturbs nothing else', () => {
    const awkward = [
      'true',
      'null',
      '~',
      '007',
      '1e3',
      '0x1f',
      '- a',
      'a: b',
      '# a',
      '*a',
      '<<',
      ' a',
      'a, b',
      '{a}',
      'a\n b\n',
      '',
    ];
    const text = fc.oneof(fc.string(), fc.constantFrom(...awkward));
    const name = text.filter((each) => each !== '__proto__' && !each.includes('\n'));
    const scalar = fc.oneof(text, fc.integer(), fc.boolean());
    const table = fc.dictionary(name, fc.oneof(scalar, fc.array(scalar, { maxLength: 3 })), {
      maxKeys: 4,
      noNullPrototype: true,
    });
    fc.assert(
      fc.property(table, table, (first, second) => {
        const edited = set(set(BENCH, 'bridges.uno', first), 'bridges.uno', second);
        expect(parse(edited)).toEqual({ ...parse(BENCH), bridges: { uno: second } });
        expect(edited).toContain(BENCH.slice(BENCH.indexOf('devices:')));
        expect(tableOf(readSettings(edited).bridges).uno).toEqual(second);
      }),
      { seed: 11, numRuns: 80 },
    );
  });
});
