// The i2c-dev calls that the i2c-bus package offers: all but PEC and I2C_RDWR.

import type { PromisifiedBus } from 'i2c-bus';
import { fromBytes, toBytes } from '../../../../src-shared/util/bits';
import { codeOf } from '../linux/errno';
import { loadNative } from '../native/load';
import { AddressOwned, expectCount, type Adapter, type Transfer } from './plan';

const NOTHING = new Uint8Array();

async function get(bus: PromisifiedBus, address: number, transfer: Extract<Transfer, { kind: 'get' }>) {
  const { size, command, length } = transfer;
  if (size === 'byte') return Uint8Array.of(await bus.readByte(address, command));
  if (size === 'word') return toBytes(BigInt(await bus.readWord(address, command)), 2, 'little');
  const { bytesRead, buffer } = await bus.readI2cBlock(address, command, length, Buffer.alloc(length));
  expectCount(bytesRead, length);
  return buffer;
}

function set(
  bus: PromisifiedBus,
  address: number,
  { size, command, data }: Extract<Transfer, { kind: 'set' }>,
) {
  if (size === 'block') return bus.writeI2cBlock(address, command, data.length, Buffer.from(data));
  const value = Number(fromBytes(data, 'little'));
  return size === 'byte' ? bus.writeByte(address, command, value) : bus.writeWord(address, command, value);
}

async function write(bus: PromisifiedBus, address: number, bytes: Uint8Array) {
  const { bytesWritten } = await bus.i2cWrite(address, bytes.length, Buffer.from(bytes));
  expectCount(bytesWritten, bytes.length);
}

async function perform(bus: PromisifiedBus, address: number, transfer: Transfer): Promise<Uint8Array> {
  switch (transfer.kind) {
    case 'quick':
      // The package takes (address, bit); its typings wrongly want a third argument.
      return bus.writeQuick(address, 0, 0).then(() => NOTHING);
    case 'send':
      return bus.sendByte(address, transfer.command).then(() => NOTHING);
    case 'receive':
      return Uint8Array.of(await bus.receiveByte(address));
    case 'get':
      return get(bus, address, transfer);
    case 'set':
      return set(bus, address, transfer).then(() => NOTHING);
    case 'write':
      return write(bus, address, transfer.bytes).then(() => NOTHING);
    case 'read': {
      const { prefix, length } = transfer;
      if (prefix.length) await write(bus, address, prefix);
      const { bytesRead, buffer } = await bus.i2cRead(address, length, Buffer.alloc(length));
      expectCount(bytesRead, length);
      return buffer;
    }
    case 'combined':
      throw new Error('i2c-bus cannot make a combined transfer');
  }
}

export async function packageAdapter(busNumber: number): Promise<Adapter> {
  const { default: i2c } = await loadNative('i2c-bus', () => import('i2c-bus'));

  // The package keeps a file open for each address, and keeps it even when the kernel has refused the address.
  // Its next transfer on that file would go to address 0, the general call. So no file is used twice, which
  // also has the kernel check the address's owner every time.
  async function withBus<T>(work: (bus: PromisifiedBus) => Promise<T>): Promise<T> {
    const bus = await i2c.openPromisified(busNumber);
    try {
      return await work(bus);
    } catch (error) {
      const selecting = error instanceof Error && 'syscall' in error && error.syscall === 'setAddr';
      throw selecting && codeOf(error) === 'EBUSY' ? new AddressOwned() : error;
    } finally {
      await bus.close();
    }
  }

  const functions = await withBus((bus) => bus.i2cFuncs());
  return {
    has: (name) => functions[name],
    run: (address, transfer) => withBus((bus) => perform(bus, address, transfer)),
  };
}
