import { fromBytes, hex } from '../../src-shared/util/bits';
import type { I2cBus } from '../transport/bus';
import { BusError } from '../transport/bus-error';
import { requireAtMost, type Attachment } from './attachment';
import type { Port, Slot } from './port';

interface Pointer {
  readonly address: bigint;
  /** Set on a chip that takes it from a bit of the address. */
  readonly increments?: boolean;
  /** Of the address on the wire. */
  readonly length: number;
}

function pointerIn(bytes: Uint8Array, { link, word }: Slot): Pointer {
  const length = word.addressBytes;
  const sent =
    length === 1 ? BigInt(bytes[0] ?? 0) : fromBytes(bytes.subarray(0, length), link.addressByteOrder);
  const bit = link.bus.kind === 'i2c' ? link.bus.autoIncrementBit : undefined;
  if (bit === undefined) return { address: sent, length };
  const flag = 1n << BigInt(bit);
  return { address: sent & ~flag, increments: Boolean(sent & flag), length };
}

/** A chip whose addresses have several lengths takes the one that names a register. */
function decodePointer(port: Port, bytes: Uint8Array, reading: boolean): Pointer | undefined {
  const [usual] = port.samples;
  if (usual && !port.mixesAddressLengths)
    return usual.word.addressBytes > bytes.length ? undefined : pointerIn(bytes, usual);
  const pointers = port.samples
    .map((sample) => pointerIn(bytes, sample))
    .filter(({ length }) => length <= bytes.length);
  if (pointers.length < 2) return pointers[0];
  if (reading) return pointers.find(({ length }) => length === bytes.length) ?? pointers[0];
  const named = pointers.filter(({ address, length }) => {
    const { store, word } = port.find(address, 'write');
    return store && word.addressBytes === length;
  });
  const exact = named.find(
    ({ address, length }) => port.find(address, 'write').word.width === 8 * (bytes.length - length),
  );
  return exact ?? named[0] ?? pointers[0];
}

export function i2cBus({ port: portAt, maxTransfer }: Attachment): I2cBus {
  const pointers = new Map<number, Pointer>();

  function select(address: number): Port {
    const port = portAt('i2c', address);
    if (!port)
      throw new BusError('nack', `no ACK from ${hex(address, 8)}`, 'Check power and the address.', 'no');
    return port;
  }

  function move(
    address: number,
    port: Port,
    direction: 'read' | 'write',
    pointer: Pointer,
    data: Uint8Array,
  ): void {
    const { increments, length } = pointer;
    pointers.set(address, {
      address: port.stream(direction, pointer.address, data, increments),
      increments,
      length,
    });
  }

  function receive(address: number, port: Port, bytes: Uint8Array, reading: boolean): void {
    const pointer = decodePointer(port, bytes, reading);
    if (!pointer) return;
    if (bytes.length > pointer.length) move(address, port, 'write', pointer, bytes.slice(pointer.length));
    else pointers.set(address, pointer);
  }

  return {
    maxWrite: maxTransfer,
    maxRead: maxTransfer,
    maxPrefix: maxTransfer,
    maxRestartPrefix: maxTransfer,
    async write(address, bytes) {
      requireAtMost(bytes.length, maxTransfer);
      receive(address, select(address), bytes, false);
      return 'ok';
    },
    async read(address, prefix, length) {
      requireAtMost(Math.max(prefix.length, length), maxTransfer);
      const port = select(address);
      receive(address, port, prefix, true);
      const data = new Uint8Array(length);
      move(address, port, 'read', pointers.get(address) ?? { address: 0n, length: 0 }, data);
      return data;
    },
    probe: async (address) => (portAt('i2c', address) ? 'present' : 'absent'),
  };
}
