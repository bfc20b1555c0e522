// ioctl(2) through koffi, on a worker thread so that a slow bus never stops the process.

import type { TypeObject } from 'koffi';
import { loadNative } from '../native/load';
import { errnoName } from './errno';

export type Koffi = (typeof import('koffi'))['default'];

export interface Ioctl {
  readonly koffi: Koffi;
  /** Rejects with an error whose `code` is the name of errno. */
  call(fd: number, request: number, argument: number | Buffer): Promise<number>;
  /** Lays out a C struct. */
  pack(type: TypeObject, value: object): Buffer;
  /**
   * Lends the address of `buffer` for a pointer inside a struct, and keeps the buffer from being collected
   * until the kernel is done with it.
   */
  lend<T>(buffer: Buffer, work: (address: bigint) => Promise<T>): Promise<T>;
}

/** Unpooled, so that it is aligned for any struct and has an address that does not change. */
export const nativeBuffer = (length: number): Buffer => Buffer.allocUnsafeSlow(length).fill(0);

const lent = new Set<Buffer>();

export async function loadIoctl(): Promise<Ioctl> {
  const { default: koffi } = await loadNative('koffi', () => import('koffi'));
  // The process's own C library, glibc or musl. Variadic functions cannot be called asynchronously, so
  // ioctl is declared with the one word-sized argument that it takes.
  const ioctl = koffi.load(null).func('int ioctl(int fd, unsigned long request, uintptr_t argument)');

  const callWith = (fd: number, request: number, argument: number | bigint) =>
    new Promise<number>((resolve, reject) => {
      ioctl.async(fd, request, argument, (error: unknown, result: number) => {
        if (error) return reject(error);
        if (result >= 0) return resolve(result);
        const code = errnoName(koffi.errno());
        reject(Object.assign(new Error(code), { code }));
      });
    });

  const lend: Ioctl['lend'] = async (buffer, work) => {
    lent.add(buffer);
    try {
      return await work(koffi.address(buffer));
    } finally {
      lent.delete(buffer);
    }
  };

  return {
    koffi,
    lend,
    call: (fd, request, argument) =>
      typeof argument === 'number'
        ? callWith(fd, request, argument)
        : lend(argument, (address) => callWith(fd, request, address)),
    pack(type, value) {
      const buffer = nativeBuffer(type.size);
      koffi.encode(buffer, type, value);
      return buffer;
    },
  };
}
