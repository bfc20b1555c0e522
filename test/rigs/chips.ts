// Chips and buses for emulated bridges, modelled one byte at a time.

export interface I2cChip {
  /** The chip was addressed. False is a NACK. */
  start(direction: 'read' | 'write'): boolean;
  /** False is a NACK. */
  write(byte: number): boolean;
  read(): number;
  stop(): void;
  /** Its storage, for a test to peek and poke. */
  readonly bytes: Uint8Array;
}

export interface ByteChipOptions {
  /** Length of the register address, which is big-endian. */
  addressBytes?: number;
  /** Initial contents by address. */
  bytes?: Record<number, number>;
  /** Models a chip that can be read only with a repeated start. */
  forgetsAtStop?: boolean;
}

/** An I2C chip that is an array of bytes behind an incrementing pointer. */
export class ByteChip implements I2cChip {
  readonly bytes: Uint8Array;
  /** Every byte that was stored, in order. */
  readonly stored: { at: number; value: number }[] = [];
  private pointer = 0;
  private addressLeft = 0;

  constructor(private readonly options: ByteChipOptions = {}) {
    this.bytes = new Uint8Array((options.addressBytes ?? 1) > 1 ? 0x10000 : 0x100);
    Object.assign(this.bytes, options.bytes);
  }

  start(direction: 'read' | 'write') {
    this.addressLeft = direction === 'write' ? (this.options.addressBytes ?? 1) : 0;
    return true;
  }

  write(byte: number) {
    if (this.addressLeft > 0) {
      this.addressLeft--;
      this.pointer = ((this.pointer << 8) | byte) % this.bytes.length;
    } else {
      this.stored.push({ at: this.pointer, value: byte });
      this.bytes[this.advance()] = byte;
    }
    return true;
  }

  read() {
    return this.bytes[this.advance()]!;
  }

  stop() {
    if (this.options.forgetsAtStop) this.pointer = 0;
  }

  private advance() {
    const at = this.pointer;
    this.pointer = (at + 1) % this.bytes.length;
    return at;
  }
}

/** From one START to the next START or STOP. */
export interface I2cMessage {
  address: number;
  direction: 'read' | 'write';
  acked: boolean;
  /** It began with a repeated start. */
  restart: boolean;
  bytes: number[];
}

/** The two wires: chips by 7-bit address, and a log of all that passed. */
export class I2cWires {
  readonly log: I2cMessage[] = [];
  private chip: I2cChip | undefined;
  private message: I2cMessage | undefined;

  constructor(readonly chips: Record<number, I2cChip>) {}

  /** No STOP has followed the last START. */
  get busy() {
    return this.message !== undefined;
  }

  /** START or repeated start, then the address byte with its direction bit. Gives the ACK. */
  start(addressByte: number) {
    const [address, direction] = [addressByte >> 1, addressByte & 1 ? 'read' : 'write'] as const;
    const acked = this.chips[address]?.start(direction) ?? false;
    this.chip = acked ? this.chips[address] : undefined;
    this.message = { address, direction, acked, restart: this.busy, bytes: [] };
    this.log.push(this.message);
    return acked;
  }

  write(byte: number) {
    this.message?.bytes.push(byte);
    return this.chip?.write(byte) ?? false;
  }

  read() {
    const byte = this.chip?.read() ?? 0xff;
    this.message?.bytes.push(byte);
    return byte;
  }

  stop() {
    this.chip?.stop();
    this.chip = this.message = undefined;
  }
}

export interface SpiChip {
  /** True when chip select is asserted. */
  select(selected: boolean): void;
  exchange(byte: number): number;
}

/** An SPI chip of 128 bytes. A frame opens with the address, plus 0x80 to read; the address then increments. */
export class SpiByteChip implements SpiChip {
  readonly bytes = new Uint8Array(0x80);
  readonly stored: { at: number; value: number }[] = [];
  /** What came in on MOSI, one entry for each chip select. */
  readonly frames: number[][] = [];
  private frame: number[] | undefined;

  get selected() {
    return this.frame !== undefined;
  }

  select(selected: boolean) {
    if (!selected) this.frame = undefined;
    else if (!this.frame) this.frames.push((this.frame = []));
  }

  /** What the next exchange will give, for models that shift bit by bit. */
  get next() {
    const [command = 0] = this.frame ?? [];
    if (!this.frame) return 0xff;
    return command & 0x80 ? this.bytes[(command + this.frame.length - 1) & 0x7f]! : 0;
  }

  exchange(byte: number) {
    const out = this.next;
    const command = this.frame?.[0];
    if (this.frame && command !== undefined && command < 0x80) {
      const at = (command + this.frame.length - 1) & 0x7f;
      this.bytes[at] = byte;
      this.stored.push({ at, value: byte });
    }
    this.frame?.push(byte);
    return out;
  }
}

/** Where the contract suite expects its I2C chips. */
export const I2C_ADDRESS = { narrow: 0x48, wide: 0x50, absent: 0x21 };

/** The chips that the contract suite expects, with the `peek`, `poke` and `stored` that its rig needs. */
export function contractChips() {
  const chips = { narrow: new ByteChip(), wide: new ByteChip({ addressBytes: 2 }), spi: new SpiByteChip() };
  type Name = keyof typeof chips;
  return {
    ...chips,
    i2c: new I2cWires({ [I2C_ADDRESS.narrow]: chips.narrow, [I2C_ADDRESS.wide]: chips.wide }),
    peek: (chip: Name, at: number, length: number) => [...chips[chip].bytes.subarray(at, at + length)],
    poke: (chip: Name, at: number, bytes: number[]) => chips[chip].bytes.set(bytes, at),
    stored: (chip: Name) => chips[chip].stored.length,
  };
}
