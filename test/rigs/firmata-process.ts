// The far side of `startFirmata`: the board, its chips and its port, in a process of their own.

import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ByteChip, type I2cChip, I2cWires, SpiByteChip } from './chips';
import type { ChipSpec, FirmataOptions } from './firmata';
import { Pty } from './pty';
import type { Fault } from './reply-path';
import { type PinState, Uno } from './uno';

async function makeChip(spec: ChipSpec): Promise<I2cChip> {
  if (!('module' in spec)) return new ByteChip(spec);
  const loaded = await import(pathToFileURL(spec.module).href);
  return (loaded.createChip ?? loaded.default.createChip)(spec.options);
}

async function makeBoard({ chips: specs, hexFile }: Required<FirmataOptions>) {
  const chips: Record<number, I2cChip> = {};
  for (const [address, spec] of Object.entries(specs)) chips[Number(address)] = await makeChip(spec);
  const [i2c, spi] = [new I2cWires({ ...chips }), new SpiByteChip()];
  const chipAt = (address: number | 'spi') => (address === 'spi' ? spi : chips[address]!);
  const pinLog: { pin: number; state: PinState }[] = [];
  const received: number[] = [];
  let uno: Uno | undefined;
  const powerUp = () => {
    uno?.halt();
    i2c.stop();
    uno = new Uno(readFileSync(hexFile, 'latin1'), {
      i2c,
      spi,
      transmit: (bytes) => pty.replies.send(bytes),
      pinChanged: (pin, state) => pinLog.push({ pin, state }),
    });
    pinLog.length = 0;
  };
  const receive = (bytes: Buffer) => {
    received.push(...bytes);
    uno!.receive(bytes);
  };
  const pty = new Pty({ powerUp, receive });
  await pty.plug();

  return {
    path: () => pty.port,
    peek: (chip: number | 'spi', at: number, length = 1) => [...chipAt(chip).bytes.subarray(at, at + length)],
    poke: (chip: number | 'spi', at: number, bytes: number[]) => chipAt(chip).bytes.set(bytes, at),
    /** Every byte that a plain chip has stored. */
    stored: (chip: number | 'spi') => (chipAt(chip) as ByteChip).stored,
    /** Calls a method of a custom chip. */
    call: (chip: number, method: string, ...args: unknown[]): unknown =>
      Reflect.apply(Reflect.get(chipAt(chip), method), chipAt(chip), args),
    /** Takes a chip off the bus, or puts it back. */
    setPresent(chip: number, present: boolean) {
      if (present) i2c.chips[chip] = chips[chip]!;
      else delete i2c.chips[chip];
    },
    /** The I2C messages since the last `clearLogs`. */
    log: () => i2c.log,
    /** The pin changes since the last `clearLogs` or start of the firmware. */
    pinLog: () => pinLog,
    /** The bytes from the host since the last `clearLogs`. */
    received: () => received,
    clearLogs: () => void (i2c.log.length = pinLog.length = received.length = 0),
    pin: (pin: number) => uno!.pin(pin),
    drive: (pin: number, level: 'high' | 'low') => uno!.drive(pin, level),
    /** Presses the reset button. The port stays. */
    reset: powerUp,
    unplug: () => pty.unplug(),
    /** The board starts afresh at the same path. The chips keep their contents. */
    replug: () => pty.plug(),
    inject: (fault: Fault) => pty.inject(fault),
    loseInput: (loss: { after: number; count: number }) => pty.loseInput(loss),
    heal: () => pty.heal(),
    stop: () => pty.stop(),
  };
}

export type Board = Awaited<ReturnType<typeof makeBoard>>;

const board = makeBoard(JSON.parse(process.argv[2]!));
process.on('message', async ({ id, name, args }: { id: number; name: keyof Board; args: unknown[] }) => {
  try {
    process.send!({ id, result: await Reflect.apply((await board)[name], undefined, args) });
  } catch (error) {
    process.send!({ id, error });
  }
});
process.on('disconnect', async () => {
  await (await board).stop();
  process.exit();
});
