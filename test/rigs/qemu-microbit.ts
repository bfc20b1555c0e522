// QEMU's BBC micro:bit, an nRF51 with no firmware, halted behind its GDB stub.

import { program } from '../support/needs';
import { startProgram } from './program';

/** For `describeWith`. */
export const qemuArm = program('qemu-system-arm');

/** Addresses that QEMU implements. The timers are the only peripherals that take writes before QEMU 10. */
export const NRF51 = {
  ram: 0x2000_0000n,
  timer0: { bitmode: 0x4000_8508n, cc0: 0x4000_8540n },
  gpioOut: 0x5000_0504n,
  cpuId: 0xe000_ed00n,
  unmapped: 0x3000_0000n,
};

/** Starts it on a free loopback port. The stub serves one connection at a time. */
export async function startMicrobit() {
  const qemu = startProgram('qemu-system-arm', [
    ...'-M microbit -S -display none -serial none -nic none -monitor stdio'.split(' '),
    ...['-gdb', 'tcp:127.0.0.1:0'],
  ]);
  qemu.type('info chardev\n');
  const [host, port] = ['127.0.0.1', Number(await qemu.printed(/gdb: filename=\S*127\.0\.0\.1:(\d+),/))];
  return {
    host,
    port,
    /** The bridge's entry in a bench file, for use as it is or through `JSON.stringify`. */
    bridge: { type: 'gdb', host, port, timeout: '20s' },
    /** Reads a 32-bit word through QEMU's monitor, behind the stub's back. */
    async peek(address: bigint) {
      const digits = address.toString(16);
      qemu.forget();
      qemu.type(`x /1wx 0x${digits}\n`);
      return BigInt(await qemu.printed(new RegExp(`${digits}: (0x[0-9a-f]{8})`)));
    },
    stop: () => qemu.stop(),
  };
}
