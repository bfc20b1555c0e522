// Opening a device under /dev, and telling why that or a later call failed.

import { existsSync } from 'node:fs';
import { open, realpath, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { messageOf } from '../../../../src-shared/util/errors';
import { BusError } from '../../bus-error';
import { noPermission } from '../native/faults';
import { codeOf } from './errno';
import { gone, type Watchdog } from './watchdog';
import { unavailable } from '../../link/faults';

export interface DeviceKind {
  readonly noun: string;
  /** The kernel's name for such a device. */
  readonly name: RegExp;
  readonly example: string;
  readonly group: string;
  readonly whenMissing: string;
}

export interface DeviceFile {
  readonly handle: FileHandle;
  /** With links followed, such as `/dev/i2c-1`. */
  readonly realPath: string;
  /** Such as `i2c-1`. */
  readonly name: string;
}

function whyNotOpen(path: string, kind: DeviceKind, error: unknown): BusError {
  switch (codeOf(error)) {
    case 'ENOENT':
    case 'ENODEV':
    case 'ENXIO':
      return unavailable(
        `${path} does not exist`,
        `Run "regbench ports" to see what does. ${kind.whenMissing}`,
      );
    case 'EACCES':
    case 'EPERM':
      return noPermission(path, kind.group);
    default:
      return unavailable(`${path} could not be opened (${messageOf(error)})`, 'Check the path.');
  }
}

export async function openDeviceFile(path: string, kind: DeviceKind): Promise<DeviceFile> {
  if (process.platform !== 'linux') {
    throw unavailable(`${path} can be reached only on Linux`, 'Use a USB or serial bridge on this computer.');
  }
  const refuse = (error: unknown) => Promise.reject(whyNotOpen(path, kind, error));
  const realPath = await realpath(path).catch(refuse);
  const name = basename(realPath);
  // Checked before opening, which alone can reset a board on a serial port.
  if (!kind.name.test(name)) {
    throw unavailable(`${path} is not ${kind.noun}`, `Give a path such as ${kind.example}.`);
  }
  return { handle: await open(realPath, 'r+').catch(refuse), realPath, name };
}

/** Drivers report an unplugged adapter with the codes that they also use for a NACK, but its file goes away. */
export function throwIfGone(file: DeviceFile, watchdog: Watchdog, error: unknown): void {
  if (error instanceof BusError) throw error;
  const code = codeOf(error);
  if (code === 'ESHUTDOWN' || !existsSync(file.realPath)) {
    throw watchdog.lose(gone(watchdog.name, code ?? messageOf(error)));
  }
}
