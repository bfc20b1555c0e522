// The engine runs each sequence over the bus, and the back door shows what the chip made of it.

import { expect, it } from 'vitest';
import { openChip } from '../engine/checks/rig';
import { chip, field, group, register } from './benches';

const port = group('Port', [
  register('PAGE', 0),
  register('INDEX', 0x81),
  register('BANK', 0x82),
  register('HIGH', 0x83),
  register('LOW', 0x84),
  register('DATA', 0x85, [], 0n, 16),
  register('CMD', 0x88),
  register('CTRL', 0x89, [
    field('ADDR', 0, 4),
    field('WE', 4, 1),
    field('RD', 5, 1),
    field('GO', 6, 1),
    field('DIR', 7, 1),
  ]),
  register('STATE', 0x8a, [field('BUSY', 0, 1, 'RO'), field('READY', 1, 1, 'RO')]),
]);

const steps = (read: string, write: string) => ({
  read: read.replaceAll('; ', '\n'),
  write: write.replaceAll('; ', '\n'),
});
const halves = { index: ['BANK', 'INDEX'], data: ['HIGH', 'LOW'] };

const SEQUENCES: Record<string, object> = {
  'index and data': { preset: 'index-data', index: 'INDEX', data: 'DATA' },
  'a wide register': { preset: 'wide', ...halves },
  'a wide register with its trigger at the top': { preset: 'wide', ...halves, trigger: 'HIGH' },
  'a command': {
    preset: 'command',
    ...halves,
    command: 'CMD',
    readCommand: 1,
    writeCommand: 2,
    busy: 'READY',
    idle: 1,
  },
  pages: { preset: 'paged', page: 'PAGE', offsetBits: 2 },
  'strobes that share a register with the address': steps(
    'write ADDR $address; write RD 1; write RD 0; read DATA -> $data',
    'write ADDR $address; write DATA $data; write WE 1; write WE 0',
  ),
  'a start bit that clears when done': steps(
    'wait READY 1; write ADDR $address, DIR 1, GO 1; wait GO 0; read DATA -> $data',
    'wait READY 1; write DATA $data; write ADDR $address, DIR 0, GO 1; wait GO 0',
  ),
  'a write that the index starts': steps(
    'write CMD 0; write INDEX $address; read DATA -> $data',
    'write DATA $data; write CMD 1; write INDEX $address',
  ),
  'a key that is taken back': steps(
    'write INDEX $address; read DATA -> $data',
    'write CMD 0xa5; write INDEX $address; write DATA $data; write CMD 0',
  ),
  'bytes in turn through one register': steps(
    'write INDEX $address; read LOW -> $data[15:8]; read LOW -> $data[7:0]',
    'write INDEX $address; write LOW $data[15:8]; write LOW $data[7:0]',
  ),
  "address and data through one register, as Ethernet's MMD has it": steps(
    'write CMD 0x1f; write DATA $address; write CMD 0x5f; read DATA -> $data',
    'write CMD 0x1f; write DATA $address; write CMD 0x5f; write DATA $data',
  ),
};

const hidden = group(
  'Hidden',
  [register('A', 5, [], 0x1234n, 16), register('FLAGS', 10, [field('F', 0, 16, 'W1C')], 0xffffn, 16)],
  { indirect: true },
);
const i2c = { address: 0x48 };

it.each(Object.entries(SEQUENCES))('the simulator serves %s', async (_, sequence) => {
  const rig = await openChip(chip([port, hidden]), {
    wiring: { i2c, groups: { Hidden: { sequence: 's' } } },
    sequences: { s: sequence },
  });
  const peek = (address: bigint) =>
    rig.bridge().backdoor!.peek({ device: 'Chip', space: 's', address, width: 16 });
  expect((await rig.read('A')).raw).toBe('0x1234');
  await rig.write({ FLAGS: 0x0180 });
  await rig.write({ A: 0xbeef });
  await rig.write({ A: 0xcafe });
  expect([(await rig.read('FLAGS')).raw, (await rig.read('A')).raw]).toEqual(['0xfe7f', '0xcafe']);
  expect([await peek(5n), await peek(10n)]).toEqual([0xcafen, 0xfe7fn]);
});

it('the simulator keeps two banks behind one port apart, and serves a sequence inside another', async () => {
  const banked = (bank: number) =>
    steps(
      `write BANK ${bank}; write INDEX $address; read LOW -> $data`,
      `write BANK ${bank}; write INDEX $address; write LOW $data`,
    );
  const behind = (name: string, ...registers: string[]) =>
    group(
      name,
      registers.map((each, address) => register(each, address)),
      { indirect: true },
    );
  const rig = await openChip(
    chip([port, behind('One', 'POINTER', 'VALUE'), behind('Two', 'X'), behind('Deep', 'D0', 'D1')]),
    {
      wiring: {
        i2c,
        groups: { One: { sequence: 'one' }, Two: { sequence: 'two' }, Deep: { sequence: 'deep' } },
      },
      sequences: {
        one: banked(1),
        two: banked(2),
        deep: { preset: 'index-data', index: 'POINTER', data: 'VALUE' },
      },
    },
  );
  await rig.write({ X: 7, D0: 8, D1: 9 });
  expect((await rig.call('registers.read', { paths: ['D0', 'X', 'D1'] })).map(({ raw }) => raw)).toEqual([
    '0x8',
    '0x7',
    '0x9',
  ]);
});

it('the simulator is busy for the first poll after a command', async () => {
  const rig = await openChip(chip([port, hidden]), {
    wiring: { i2c, groups: { Hidden: { sequence: 's' } } },
    sequences: { s: SEQUENCES['a command'] },
  });
  await rig.read('A');
  expect(
    rig.records[0]!.steps!.filter(({ path }) => path.endsWith('STATE')).map(({ value }) => value),
  ).toEqual(['0x0', '0x2']);
});
