import type { Device } from './map';

/** Reuse of one component several times, as a design map or a bench file describes it. */
export interface Instances {
  /** Replaces the component's own base address. */
  readonly base?: bigint;
  readonly count?: number;
  /** From `base`, one for each instance. */
  readonly offsets?: readonly bigint[];
  /** Instead of `offsets`: the distance between instances. */
  readonly stride?: bigint;
  /** `%s` stands for the instance's qualifier, which is its index unless `qualifiers` gives one. */
  readonly namePattern?: string;
  readonly qualifiers?: readonly string[];
  /** The distance between consecutive registers on this device, when it differs from the component's. */
  readonly registerIncrement?: bigint;
  readonly ipName?: string;
  readonly ipVersion?: string;
}

// PLACEHOLDER
/** One top-level group for each instance. Throws an InputError on a wrong IP name, version or count. */
export function instantiate(component: Device, _instances: Instances): Device {
  return component;
}

/** Whether a module whose conditions are `when` belongs to the product `variant`. */
export function isSelected(
  _when: Readonly<Record<string, readonly string[]>>,
  _variant: Readonly<Record<string, string>>,
): boolean {
  return true;
}
