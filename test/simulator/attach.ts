import { simulatorDriver } from '../../electron/simulator';
import type { Bench } from '../../src-shared/bench/bench';
import type { Device } from '../../src-shared/model/map';
import { benchOf } from './benches';

/** Opens one of the bench's simulator bridges, with shorthands for the chip at I2C address 0x48. */
export async function attach(bench: () => Bench, name = 'sim') {
  const driver = simulatorDriver(bench);
  const { type: _, ...settings } = bench().bridges[name]!;
  const warnings: string[] = [];
  const context = {
    name,
    needs: new Set<never>(),
    lost() {},
    warn: (message: string) => void warnings.push(message),
  };
  const bridge = await driver.open(driver.settings.parse(settings), context);
  const i2c = bridge.i2c!;
  const cell = (address: number, space = '', width = 8) => ({
    device: 'Chip',
    space,
    address: BigInt(address),
    width,
  });
  return {
    bridge,
    warnings,
    write: (...bytes: number[]) => i2c.write(0x48, Uint8Array.from(bytes)),
    read: async (prefix: number | number[], length = 1) => [
      ...(await i2c.read(0x48, Uint8Array.from([prefix].flat()), length)),
    ],
    frame: async (...bytes: number[]) => [
      ...(await bridge.spi!.transfer({ mode: 0 }, Uint8Array.from(bytes))),
    ],
    peek: async (...where: Parameters<typeof cell>) => Number(await bridge.backdoor!.peek(cell(...where))),
    poke: (value: number, ...where: Parameters<typeof cell>) =>
      bridge.backdoor!.poke(cell(...where), BigInt(value)),
  };
}

export const I2C = { i2c: { address: 0x48 } };

export function simulate(
  device: Device,
  { wiring = I2C as object, sim = {}, ...rest }: Record<string, object> = {},
) {
  const bench = benchOf(device, {
    bridges: { sim: { type: 'simulator', ...sim } },
    devices: { Chip: wiring },
    ...rest,
  });
  return attach(() => bench);
}
