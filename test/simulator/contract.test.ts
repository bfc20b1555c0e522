import { simulatorDriver } from '../../electron/simulator';
import { I2C_ADDRESS } from '../rigs/chips';
import { describeContract, type ChipName } from '../transport/contract';
import { attach } from './attach';
import { benchOf, chip, group } from './benches';

const ram = { name: 'RAM', address: 0n, width: 8, words: 0x10000, access: 'read-write' } as const;
const copy = (wiring: object) => ({ from: 'Chip', autoIncrement: true, ...wiring });
const bench = benchOf(chip([group('Main', [], { memories: [ram] })], { addressUnit: 'byte' }), {
  devices: {
    narrow: copy({ i2c: { address: I2C_ADDRESS.narrow }, addressBytes: 1 }),
    wide: copy({ i2c: { address: I2C_ADDRESS.wide }, addressBytes: 2 }),
    spi: copy({ spi: { commandBits: 8 } }),
    memory: copy({}),
  },
  bridges: { sim: { type: 'simulator', maxTransfer: 64 } },
});
const current = () => bench;
const driver = simulatorDriver(current);
const cell = (device: ChipName, at: number) => ({ device, space: '', address: BigInt(at), width: 8 });

describeContract({
  title: 'The simulator',
  // The suite gives every bridge a timeout, which this one has no use for.
  driver: { ...driver, settings: driver.settings.loose() },
  buses: ['i2c', 'spi', 'memory'],
  async start() {
    const backdoor = (await attach(current)).bridge.backdoor!;
    return {
      settings: {},
      open: async () => (await attach(current)).bridge,
      peek: (name, at, length) =>
        Promise.all(Array.from({ length }, (_, index) => backdoor.peek(cell(name, at + index)).then(Number))),
      poke: (name, at, bytes) =>
        Promise.all(bytes.map((byte, index) => backdoor.poke(cell(name, at + index), BigInt(byte)))),
      stop() {},
    };
  },
});
