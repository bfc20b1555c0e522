// An Arduino Uno on avr8js. It runs only while it has something to do.

import * as avr from 'avr8js';
import type { I2cWires, SpiChip } from './chips';

const CLOCK_HZ = 16e6;
/** With nothing on any wire for this long, the firmware is taken to be waiting for input. */
const IDLE_CYCLES = CLOCK_HZ * 0.002;
const SLICE_CYCLES = CLOCK_HZ * 0.02;
const BOOT_CYCLES = CLOCK_HZ * 10;
const SPI_SELECT_PIN = 10;

export type PinState = 'high' | 'low' | 'input' | 'pull-up';
const PIN_STATES: Record<avr.PinState, PinState> = {
  [avr.PinState.Low]: 'low',
  [avr.PinState.High]: 'high',
  [avr.PinState.Input]: 'input',
  [avr.PinState.InputPullUp]: 'pull-up',
};

function flashFrom(intelHex: string) {
  const flash = new Uint8Array(0x8000);
  for (const line of intelHex.split('\n')) {
    const record = Buffer.from(line.trim().slice(1), 'hex');
    if (record[3] === 0) flash.set(record.subarray(4, -1), record.readUInt16BE(1));
  }
  return new Uint16Array(flash.buffer);
}

export interface UnoWiring {
  transmit(bytes: number[]): void;
  i2c?: I2cWires;
  /** Selected by pin 10. */
  spi?: SpiChip;
  pinChanged?(pin: number, state: PinState): void;
}

export class Uno {
  private readonly cpu: avr.CPU;
  private readonly usart: avr.AVRUSART;
  /** By Arduino pin number. */
  private readonly pins: { port: avr.AVRIOPort; bit: number }[];
  private readonly input: number[] = [];
  private readonly output: number[] = [];
  private activeAt = 0;
  private next?: ReturnType<typeof setImmediate>;

  /** Runs the firmware until it has sent its greeting. */
  constructor(
    intelHex: string,
    private readonly wiring: UnoWiring,
  ) {
    const cpu = (this.cpu = new avr.CPU(flashFrom(intelHex), 2048));
    for (const timer of [avr.timer0Config, avr.timer1Config, avr.timer2Config]) new avr.AVRTimer(cpu, timer);
    new avr.AVRADC(cpu, avr.adcConfig);
    this.pins = [avr.portDConfig, avr.portBConfig, avr.portCConfig].flatMap((config, index) => {
      const port = new avr.AVRIOPort(cpu, config);
      return Array.from({ length: index ? 6 : 8 }, (_, bit) => ({ port, bit }));
    });
    this.usart = new avr.AVRUSART(cpu, avr.usart0Config, CLOCK_HZ);
    this.usart.onByteTransmit = (byte) => this.active(this.output.push(byte));
    this.usart.onRxComplete = () => this.feed();
    this.keepUsartFlags();
    if (wiring.i2c) this.wireI2c(wiring.i2c);
    if (wiring.spi) this.wireSpi(wiring.spi);
    this.watchPins();

    // Firmata blinks its version for seconds before it speaks, so until then the clock is hurried.
    while (!this.output.length && cpu.cycles < BOOT_CYCLES) this.step(100);
    while (this.busy) this.step(0);
    this.flush();
  }

  receive(bytes: Uint8Array) {
    this.input.push(...bytes);
    this.feed();
    this.wake();
  }

  /** The data space, by address. */
  get memory() {
    return this.cpu.data;
  }

  pin(pin: number) {
    const { port, bit } = this.pins[pin]!;
    return PIN_STATES[port.pinState(bit)];
  }

  /** Applies a level from outside. */
  drive(pin: number, level: 'high' | 'low') {
    const { port, bit } = this.pins[pin]!;
    port.setPin(bit, level === 'high');
    this.wake();
  }

  halt() {
    clearImmediate(this.next);
  }

  private get busy() {
    return this.cpu.cycles - this.activeAt < IDLE_CYCLES;
  }

  private active<T>(result: T) {
    this.activeAt = this.cpu.cycles;
    return result;
  }

  private step(extraCycles: number) {
    avr.avrInstruction(this.cpu);
    this.cpu.cycles += extraCycles;
    this.cpu.tick();
  }

  private feed() {
    if (this.input.length && this.usart.writeByte(this.input[0]!)) this.active(this.input.shift());
  }

  private wake() {
    this.activeAt = this.cpu.cycles;
    this.next ??= setImmediate(() => {
      const end = this.cpu.cycles + SLICE_CYCLES;
      while (this.busy && this.cpu.cycles < end) this.step(0);
      this.next = undefined;
      if (this.busy) this.wake();
      this.flush();
    });
  }

  private flush() {
    if (this.output.length) this.wiring.transmit(this.output.splice(0));
  }

  /** avr8js clears the receive and empty flags when a control register is written. The chip does not. */
  private keepUsartFlags() {
    const { cpu, usart } = this;
    const { UCSRA, UCSRB } = avr.usart0Config;
    for (const register of [UCSRA, UCSRB]) {
      const hook = cpu.writeHooks[register]!;
      cpu.writeHooks[register] = (...args) => {
        const raised = [usart['RXC'], usart['UDRE']].filter(({ flagMask }) => cpu.data[UCSRA]! & flagMask);
        const handled = hook(...args);
        for (const interrupt of raised) cpu.setInterruptFlag(interrupt);
        return handled;
      };
    }
  }

  private wireI2c(wires: I2cWires) {
    const twi = new avr.AVRTWI(this.cpu, avr.twiConfig, CLOCK_HZ);
    twi.eventHandler = {
      start: () => twi.completeStart(),
      stop: () => {
        wires.stop();
        twi.completeStop();
      },
      connectToSlave: (address, write) => twi.completeConnect(wires.start(address * 2 + (write ? 0 : 1))),
      writeByte: (byte) => twi.completeWrite(this.active(wires.write(byte))),
      readByte: () => twi.completeRead(this.active(wires.read())),
    };
  }

  private wireSpi(chip: SpiChip) {
    const spi = new avr.AVRSPI(this.cpu, avr.spiConfig, CLOCK_HZ);
    spi.onByte = (byte) => {
      const reply = this.active(chip.exchange(byte));
      this.cpu.addClockEvent(() => spi.completeTransfer(reply), spi.transferCycles);
    };
  }

  private watchPins() {
    this.pins.forEach(({ port }, pin) => {
      let last = this.pin(pin);
      port.addListener(() => {
        if (last === this.pin(pin)) return;
        last = this.pin(pin);
        if (pin === SPI_SELECT_PIN) this.wiring.spi?.select(last === 'low');
        this.wiring.pinChanged?.(pin, last);
      });
    });
  }
}
