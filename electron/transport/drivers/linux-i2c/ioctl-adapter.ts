// The i2c-dev calls of linux/i2c-dev.h and linux/i2c.h, made directly.

import { endianness } from 'node:os';
import { codeOf } from '../linux/errno';
import { nativeBuffer, type Ioctl } from '../linux/ioctl';
import {
  AddressOwned,
  expectCount,
  FUNCTION_BITS,
  type Adapter,
  type SmbusSize,
  type Transfer,
} from './plan';

const I2C_SLAVE = 0x0703;
const I2C_FUNCS = 0x0705;
const I2C_RDWR = 0x0707;
const I2C_PEC = 0x0708;
const I2C_SMBUS = 0x0720;

const WRITE = 0;
const READ = 1;
const PROTOCOL = { quick: 0, bare: 1, byte: 2, word: 3, block: 8 } as const;
/** sizeof(union i2c_smbus_data) */
const SMBUS_DATA_BYTES = 34;
const NOTHING = new Uint8Array();

/** In the union a block follows its length, and a word is in the processor's order; SMBus sends it low byte first. */
const dataOffset = (size: SmbusSize) => (size === 'block' ? 1 : 0);
const swapIfNeeded = (size: SmbusSize, union: Buffer) =>
  size === 'word' && endianness() === 'BE' && union.subarray(0, 2).swap16();

export async function ioctlAdapter(ioctl: Ioctl, fd: number, pec: boolean): Promise<Adapter> {
  const { koffi } = ioctl;
  const message = koffi.struct({ addr: 'uint16', flags: 'uint16', len: 'uint16', buf: 'uintptr' });
  const messageList = koffi.struct({ msgs: 'uintptr', nmsgs: 'uint32' });
  const smbusCall = koffi.struct({ read_write: 'uint8', command: 'uint8', size: 'uint32', data: 'uintptr' });

  const mask = nativeBuffer(koffi.sizeof('unsigned long'));
  await ioctl.call(fd, I2C_FUNCS, mask);
  const functions = Number(koffi.decode(mask, 'unsigned long'));
  if (pec) await ioctl.call(fd, I2C_PEC, 1);

  async function smbus(direction: number, size: number, command = 0, union = nativeBuffer(SMBUS_DATA_BYTES)) {
    await ioctl.lend(union, (data) =>
      ioctl.call(fd, I2C_SMBUS, ioctl.pack(smbusCall, { read_write: direction, command, size, data })),
    );
    return union;
  }

  /** One write, one read, or both joined by a repeated start. */
  async function messages(addr: number, out: Uint8Array, length: number): Promise<Uint8Array> {
    const data = nativeBuffer(out.length + length);
    data.set(out);
    await ioctl.lend(data, async (start) => {
      const list = [
        { addr, flags: WRITE, len: out.length, buf: start },
        { addr, flags: READ, len: length, buf: start + BigInt(out.length) },
      ].filter(({ len }) => len > 0);
      const done = await ioctl.lend(ioctl.pack(koffi.array(message, list.length), list), (msgs) =>
        ioctl.call(fd, I2C_RDWR, ioctl.pack(messageList, { msgs, nmsgs: list.length })),
      );
      expectCount(done, list.length);
    });
    return data.subarray(out.length);
  }

  async function perform(address: number, transfer: Transfer): Promise<Uint8Array> {
    switch (transfer.kind) {
      case 'quick':
        return smbus(WRITE, PROTOCOL.quick).then(() => NOTHING);
      case 'send':
        return smbus(WRITE, PROTOCOL.bare, transfer.command).then(() => NOTHING);
      case 'receive':
        return (await smbus(READ, PROTOCOL.bare)).subarray(0, 1);
      case 'get': {
        const { size, command, length } = transfer;
        const union = nativeBuffer(SMBUS_DATA_BYTES);
        union[0] = length;
        await smbus(READ, PROTOCOL[size], command, union);
        if (size === 'block') expectCount(union.readUInt8(0), length);
        swapIfNeeded(size, union);
        return union.subarray(dataOffset(size), dataOffset(size) + length);
      }
      case 'set': {
        const { size, command, data } = transfer;
        const union = nativeBuffer(SMBUS_DATA_BYTES);
        union[0] = data.length;
        union.set(data, dataOffset(size));
        swapIfNeeded(size, union);
        return smbus(WRITE, PROTOCOL[size], command, union).then(() => NOTHING);
      }
      case 'write':
        return messages(address, transfer.bytes, 0);
      case 'read':
      case 'combined':
        return messages(address, transfer.prefix, transfer.length);
    }
  }

  return {
    has: (name) => (functions & FUNCTION_BITS[name]) !== 0,
    async run(address, transfer) {
      // Also before I2C_RDWR, which would itself go behind a kernel driver's back.
      await ioctl.call(fd, I2C_SLAVE, address).catch((error: unknown) => {
        throw codeOf(error) === 'EBUSY' ? new AddressOwned() : error;
      });
      return perform(address, transfer);
    },
  };
}
