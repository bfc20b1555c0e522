// A Bus Pirate, written from the behaviour of Firmware/{binary_io,i2c,spi}.c in github.com/BusPirate/Bus_Pirate
// (version 3) and src/binmode/legacy4third.c in github.com/DangerousPrototypes/BusPirate5-firmware (version 5).

import { type Emit, type Firmware, startAdapter, take } from './adapter';
import { contractChips, type I2cWires, type SpiChip } from './chips';

const BANNER =
  '\r\nBus Pirate v3.5\r\nFirmware v6.1 r1676  Bootloader v4.4\r\nDEVID:0x0447 REVID:0x3046 (24FJ64GA002 B8)\r\nHiZ>';

class BusPirate {
  mode: 'terminal' | 'bitbang' | 'i2c' | 'spi' = 'terminal';
  /** The low bits of the last command of each kind. */
  speed = 0;
  spiConfig = 0;
  peripherals = 0;
  /** How often the supplies went from on to off. */
  powerCuts = 0;
  /** What the host answered to each byte that it read. */
  readonly acks: boolean[] = [];
  private emit: Emit = () => undefined;

  constructor(
    private readonly wires: I2cWires,
    private readonly chip: SpiChip,
  ) {}

  *version3(emit: Emit): Firmware {
    this.emit = emit;
    for (;;) {
      this.mode = 'terminal';
      for (let zeros = 0; zeros < 20;) if ((yield) === 0) zeros++;
      yield* this.bitbang();
      emit(`\x01${BANNER}`);
    }
  }

  /** One flat set of commands, with no I2C. */
  *version5(emit: Emit): Firmware {
    this.emit = emit;
    for (let zeros = 0; ;) {
      const byte = yield;
      zeros = byte ? 0 : zeros + 1;
      if (byte === 0x0f) emit('Bus Pirate v2.5\r\nCommunity Firmware v7.1\r\nHiZ>');
      else if (byte) yield* this.spiCommand(byte);
      else if (zeros % 16 === 1) this.reset();
      if (byte & 0x80) this.chip.select(true);
    }
  }

  private reset() {
    this.mode = 'bitbang';
    this.setPeripherals(0);
    this.chip.select(false);
    this.wires.stop();
    this.emit('BBIO1');
  }

  private setPeripherals(bits: number) {
    if (this.peripherals & 8 && !(bits & 8)) this.powerCuts++;
    this.peripherals = bits;
  }

  private *bitbang(): Firmware {
    this.reset();
    for (let byte = yield; byte !== 0x0f; byte = yield) {
      if (byte === 1) yield* this.spi();
      if (byte === 2) yield* this.i2c();
      if (byte <= 2) this.reset();
      else this.emit(0);
    }
  }

  private setting(byte: number) {
    if (byte >> 4 === 4) this.setPeripherals(byte & 0xf);
    else if (byte >> 4 === 6) this.speed = byte & 0xf;
    else return this.emit(0);
    this.emit(1);
  }

  private *i2c(): Firmware {
    const { emit, wires } = this;
    this.mode = 'i2c';
    emit('I2C1');
    let addressNext = false;
    for (let byte = yield; byte; byte = yield) {
      if ([2, 3, 6, 7].includes(byte) || byte >> 4 === 1) emit(1);
      if (byte === 1) emit('I2C1');
      else if (byte === 2) addressNext = true;
      else if (byte === 3) wires.stop();
      else if (byte === 4) emit(wires.read());
      else if (byte === 6 || byte === 7) this.acks.push(byte === 6);
      else if (byte >> 4 !== 1) this.setting(byte);
      for (let left = byte >> 4 === 1 ? byte - 0xf : 0; left > 0; left--, addressNext = false) {
        const data = yield;
        emit(Number(!(addressNext ? wires.start(data) : wires.write(data))));
      }
    }
  }

  private *spi(): Firmware {
    this.mode = 'spi';
    this.emit('SPI1');
    for (let byte = yield; byte; byte = yield) yield* this.spiCommand(byte);
  }

  private *spiCommand(byte: number): Firmware {
    const { emit, chip } = this;
    if (byte === 1) return emit('SPI1');
    if (byte === 4) return yield* this.writeThenRead();
    if (byte === 2 || byte === 3) chip.select(byte === 2);
    else if (byte >> 4 === 8) this.spiConfig = byte & 0xf;
    else if (byte >> 4 !== 1) return this.setting(byte);
    emit(1);
    if (byte >> 4 === 1) for (let left = byte - 0xf; left > 0; left--) emit(chip.exchange(yield));
  }

  private *writeThenRead(): Firmware {
    const counts = Buffer.from(yield* take(4));
    const written = yield* take(counts.readUInt16BE(0));
    this.chip.select(true);
    for (const byte of written) this.chip.exchange(byte);
    this.emit(1);
    for (let left = counts.readUInt16BE(2); left > 0; left--) this.emit(this.chip.exchange(0xff));
    this.chip.select(false);
  }
}

export async function startBusPirate({ version = 3, spiChip }: { version?: 3 | 5; spiChip?: SpiChip } = {}) {
  const chips = contractChips();
  const state = new BusPirate(chips.i2c, spiChip ?? chips.spi);
  return { ...(await startAdapter(chips, (emit) => state[`version${version}`](emit))), state };
}
