// Vendors' init files become the step language, a line at a time and in order: they repeat addresses on purpose.

import type { Wiring } from '../../bench/bench';
import type { DeviceNode } from '../../model/catalog';
import { hex } from '../../util/bits';
import { InputError } from '../../util/errors';
import type { Names } from '../bind';

export interface ImportContext {
  readonly wiring: Wiring;
  readonly names: Names;
  /** The chip that the file is for. Throws if the bench has several and none was named. */
  readonly device: () => DeviceNode;
}

export interface Importer {
  readonly id: string;
  readonly title: string;
  /** A line that only this format has. */
  readonly marker: RegExp;
  /** Its steps depend on a page that nobody else may change meanwhile. */
  readonly holdsBus?: boolean;
  /** Makes the function that turns each trimmed line into steps, or throws an InputError. */
  readonly begin: (context: ImportContext) => (line: string) => string[];
}

export const comment = (text: string): string =>
  `# ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').slice(0, 2000)}`.trimEnd();

/** Splits a line at the format's comment mark. */
export function withoutComment(line: string, mark: string): [code: string, comments: string[]] {
  const at = line.indexOf(mark);
  return at < 0 ? [line, []] : [line.slice(0, at).trim(), [comment(line.slice(at + mark.length).trim())]];
}

export function widthAt({ names, device }: ImportContext, address: bigint): number {
  const target = names.target(`${device().path}@${hex(address)}`);
  return target.kind === 'register' ? target.register.width : target.shape.width;
}

/** The value would go out as more than one byte if the register were wider. */
export function byteWrite(context: ImportContext, address: bigint, value: bigint): string {
  const [{ path }, width] = [context.device(), widthAt(context, address)];
  if (width !== 8)
    throw new InputError(
      `This file writes bytes, but ${path} has ${width} bits at ${hex(address)}. Is it for this chip?`,
    );
  return `write ${path}@${hex(address, 8)} ${hex(value, 8)}`;
}
