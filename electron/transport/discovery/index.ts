import type { FoundBridge } from '../bus';
import { findDevices } from './devices';
import { findSerialPorts } from './serial-ports';

/** Lists what is plugged in. It opens nothing and sends nothing. */
export async function findBridges(): Promise<FoundBridge[]> {
  return (await Promise.all([findSerialPorts(), findDevices()])).flat();
}
