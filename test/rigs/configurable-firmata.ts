// ConfigurableFirmata on an Uno, written from the behaviour of src/{SpiFirmata.h,I2CFirmata.cpp,FirmataExt.cpp}
// in github.com/firmata/ConfigurableFirmata. No package registry has a build of the real one.

import { type Emit, type Firmware, startAdapter, take } from './adapter';
import { contractChips, type SpiByteChip } from './chips';

const [OUTPUT, ANALOG, I2C, PULL_UP, SPI] = [1, 2, 6, 11, 12];
const pairs = (bytes: Iterable<number>) => [...bytes].flatMap((byte) => [byte & 0x7f, byte >> 7]);
const joined = (halves: number[]) => halves.flatMap((low, i) => (i % 2 ? [] : [low | (halves[i + 1]! << 7)]));

/** The contract suite's SPI chip is on pin 10, and `second`, if given, on pin 9. */
export async function startConfigurableFirmata(second?: SpiByteChip) {
  const chips = contractChips();
  const spiChips: Record<number, SpiByteChip> = { 10: chips.spi, ...(second && { 9: second }) };
  const devices = new Map<number, { pin: number; mode: number; hz: number }>();
  const pins = Array.from({ length: 20 }, () => ({ mode: OUTPUT, level: 0 }));
  let emit: Emit;
  const reply = (...bytes: number[]) => [0xf0, ...bytes, 0xf7].forEach((byte) => emit(byte));
  const say = (text: string) => reply(0x71, ...pairs(Buffer.from(text)));
  const setPin = (pin: number, mode: number, level: number) => {
    pins[pin] = { mode, level };
    spiChips[pin]?.select(mode === OUTPUT && !level);
  };

  function spi([command, id = 0, ...rest]: number[]) {
    if (command === 0) {
      for (const pin of [11, 12, 13]) setPin(pin, SPI, 0);
      return say('SPI.begin()');
    }
    if (command === 1) {
      const hz = rest.slice(1, 6).reduce((sum, group, i) => sum + group * 128 ** i, 0);
      devices.set(id, { pin: rest[8]!, mode: rest[0]! >> 1, hz });
      setPin(rest[8]!, OUTPUT, 0);
      return say('New SPI device allocated');
    }
    const pin = devices.get(id)?.pin;
    if (pin === undefined) return say('SPI_TRANSFER: Unknown deviceId specified: ');
    setPin(pin, OUTPUT, 0);
    const exchange = (byte: number) =>
      Object.values(spiChips).reduce((miso, chip) => miso & chip.exchange(byte), 0xff);
    const data = joined(rest.slice(3)).map(exchange);
    if (rest[1]) setPin(pin, OUTPUT, 1);
    reply(0x68, 5, id, rest[0]!, data.length, ...pairs(data));
  }

  function i2c([address = 0, flags = 0, ...rest]: number[]) {
    const bytes = joined(rest);
    const length = flags & 0x08 ? bytes.pop()! : undefined;
    if (bytes.length || length === undefined) {
      const acked = chips.i2c.start(address * 2);
      if (acked) for (const byte of bytes) chips.i2c.write(byte);
      if (!acked || length === undefined || !(flags & 0x40)) chips.i2c.stop();
    }
    if (length === undefined) return;
    const data = chips.i2c.start(address * 2 + 1) ? Array.from({ length }, () => chips.i2c.read()) : [];
    chips.i2c.stop();
    reply(0x77, address, flags & 7, ...pairs([bytes[0] ?? 0, ...data]));
  }

  function sysex([command, ...data]: number[]) {
    const modesOf = (pin: number) => [
      ...(pin < 2 ? [] : [0, 1, PULL_UP, 1, OUTPUT, 1]),
      ...(pin >= 10 && pin <= 13 ? [SPI, 1] : []),
      ...(pin >= 18 ? [I2C, 1] : []),
    ];
    if (command === 0x79) reply(0x79, 3, 4, ...pairs(Buffer.from('ConfigurableFirmata')));
    if (command === 0x6b) reply(0x6c, ...pins.flatMap((_, pin) => [...modesOf(pin), 0x7f]));
    if (command === 0x6d) reply(0x6e, data[0]!, pins[data[0]!]!.mode, pins[data[0]!]!.level);
    if (command === 0x68) spi(data);
    if (command === 0x76) i2c(data);
  }

  function* firmware(output: Emit): Firmware {
    emit = output;
    devices.clear();
    pins.forEach((_, pin) => setPin(pin, pin < 14 ? OUTPUT : ANALOG, 0));
    for (;;) {
      const byte = yield;
      const [pin = 0, argument = 0] = byte === 0xf4 || byte === 0xf5 ? yield* take(2) : [];
      if (byte === 0xf4) setPin(pin, argument, Number(argument === PULL_UP));
      if (byte === 0xf5 && pins[pin]!.mode === OUTPUT) setPin(pin, OUTPUT, argument);
      if (byte === 0xf9) emit('\xf9\x02\x08');
      if (byte !== 0xf0) continue;
      const message = [];
      for (let next = yield; next !== 0xf7; next = yield) message.push(next);
      if (message.length > 64) say('Discarding input message, out of buffer');
      else sysex(message);
    }
  }
  return { ...(await startAdapter(chips, firmware)), devices };
}
