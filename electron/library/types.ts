import type { Client } from '../../src-shared/api';

/** The shape of what `regbench map convert MAP bench.d.ts` writes: each path, with its labels. */
export interface AnyBench {
  paths: object;
}

/** Without generated types, any path and any label compiles, and the engine checks them. */
export interface Untyped {
  paths: Record<string, string>;
}

/** A path of the map, or a raw address as `Device@0x1f`. */
export type Path<Types extends AnyBench> = (keyof Types['paths'] & string) | `${string}@${string}`;

/** A number is the raw value. A string is the value as shown: a label, or a scaled number such as `'-12.5'`. */
export type Value<Types extends AnyBench, P> =
  bigint | number | `${number}` | (P extends keyof Types['paths'] ? Types['paths'][P] & string : never);

export type Values<Types extends AnyBench> = { readonly [P in Path<Types>]?: Value<Types, P> };

export interface AttachOptions {
  /** Reveals private fields, to this program only. */
  readonly debug?: boolean;
  /** Refuses this program's writes. */
  readonly readOnly?: boolean;
  /** False leaves real bridges closed until `connect()`. */
  readonly connect?: boolean;
}

export interface OpenOptions extends AttachOptions {
  /** Records to this file instead of the trace folder. */
  readonly trace?: string;
  /** Hears of each problem met while running. By default they are printed to stderr. */
  readonly onWarning?: (message: string) => void;
}

export interface Link {
  readonly client: Client;
  close(): Promise<void>;
}
