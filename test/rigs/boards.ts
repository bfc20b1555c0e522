// The byte-level chips, made to follow edges on an FTDI chip's pins. Whatever nobody drives is pulled up.

import type { I2cWires, SpiByteChip } from './chips';
import type { Board } from './mpsse';

/** AD0 is SCL, and SDA is AD1 joined to AD2. */
export class I2cBoard implements Board {
  /** Pins that something else holds low. */
  grounded = 0;
  joined = true;
  /** How often SDA was driven high against a chip while SCL was high. */
  fights = 0;
  /** A chip holds SCL low for so many steps of the engine, once SCL has fallen so many more times. */
  stretch = { falls: Infinity, steps: 0 };
  private scl = true;
  private sda = true;
  private pulling = false;
  private phase: 'idle' | 'address' | 'write' | 'read' = 'idle';
  private next: I2cBoard['phase'] = 'idle';
  private clocks = 0;
  private byte = 0;

  constructor(private readonly wires: I2cWires) {}

  settle(high: number, driven: number) {
    const stretching = this.stretch.falls <= 0 && this.stretch.steps-- > 0;
    const low = driven | this.grounded | Number(stretching);
    const scl = !(low & 1);
    const sdaNow = () => !(low & 6) && !this.pulling;
    if (scl && this.scl && sdaNow() !== this.sda) this.startOrStop(sdaNow());
    else if (scl && !this.scl) this.rise(sdaNow());
    else if (!scl && this.scl) this.fall();
    [this.scl, this.sda] = [scl, sdaNow()];
    if (scl && this.pulling && high & 2) this.fights++;
    return ~low & (this.sda ? 0xffff : this.joined ? ~6 : ~2) & 0xffff;
  }

  private startOrStop(stop: boolean) {
    if (stop) this.wires.stop();
    [this.phase, this.clocks] = [stop ? 'idle' : 'address', 0];
  }

  private rise(sda: boolean) {
    if (++this.clocks <= 8 && this.phase !== 'read') this.byte = ((this.byte << 1) | Number(sda)) & 0xff;
    if (this.clocks === 9 && this.phase === 'read' && sda) this.next = 'idle';
  }

  private fall() {
    this.stretch.falls--;
    if (this.phase === 'idle') return;
    if (this.clocks === 8) return void (this.pulling = this.acknowledge());
    if (this.clocks === 9) {
      [this.phase, this.clocks] = [this.next, 0];
      if (this.phase === 'read') this.byte = this.wires.read();
    }
    this.pulling = this.phase === 'read' && !(this.byte & (0x80 >> this.clocks));
  }

  private acknowledge() {
    if (this.phase === 'read') return false;
    if (this.phase === 'write') return this.wires.write(this.byte);
    this.next = this.byte & 1 ? 'read' : 'write';
    const acked = this.wires.start(this.byte);
    if (!acked && this.next === 'read') this.next = 'idle';
    return acked;
  }
}

/** AD0 is the clock, AD1 MOSI and AD2 MISO. */
export class SpiBoard implements Board {
  private clock = true;
  private bits = 0;
  private byte = 0;
  private miso = true;

  constructor(
    private readonly chip: SpiByteChip,
    private readonly wiring = { mode: 0, selectPin: 3 },
  ) {}

  settle(_: number, low: number) {
    const [clock, selected] = [!(low & 1), Boolean(low & (1 << this.wiring.selectPin))];
    const sampling = clock === (this.wiring.mode === 0);
    const [edge, fresh] = [clock !== this.clock, selected !== this.chip.selected];
    this.clock = clock;
    this.chip.select(selected);
    if (fresh) this.bits = 0;
    if (selected && edge && sampling) {
      this.byte = ((this.byte << 1) | (low & 2 ? 0 : 1)) & 0xff;
      this.bits = (this.bits + 1) % 8;
      if (!this.bits) this.chip.exchange(this.byte);
    } else if (fresh || edge) {
      this.miso = Boolean(this.chip.next & (0x80 >> this.bits));
    }
    return ~low & (this.miso ? 0xffff : ~4) & 0xffff;
  }
}
