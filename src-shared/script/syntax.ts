// The step language as written. Names mean nothing until `bind` looks them up in a bench.

import type { Notation } from '../model/values';
import type { Span } from '../util/bits';
import type { Position } from '../util/errors';

export interface Variable {
  readonly kind: 'variable';
  readonly name: string;
  readonly span?: Span;
  readonly at: Position;
}

export interface Literal {
  readonly kind: 'literal';
  readonly text: string;
  /** `decoded` when it stood in quotes. */
  readonly notation: Notation;
  readonly at: Position;
}

export type Operand = Variable | Literal;

export type Place =
  | { readonly kind: 'path'; readonly path: string; readonly at: Position }
  /** `Device@$address[7:0]`. A constant raw address is an ordinary path. */
  | { readonly kind: 'computed'; readonly device: string; readonly address: Variable; readonly at: Position };

export interface Assignment {
  readonly place: Place;
  readonly value: Operand;
}

export const PIN_LEVELS = ['high', 'low', 'release'] as const;
export type PinLevel = (typeof PIN_LEVELS)[number];

/** `hold` is a block that runs once, with the bus kept from start to end. */
export interface Block {
  readonly op: 'repeat';
  readonly count: number;
  readonly counter?: string;
  readonly holds?: boolean;
}

export type Action =
  | { readonly op: 'write'; readonly assignments: readonly Assignment[] }
  | ({ readonly op: 'select' } & Assignment)
  | ({ readonly op: 'expect' } & Assignment)
  | ({ readonly op: 'wait'; readonly timeoutMs: number } & Assignment)
  | { readonly op: 'read'; readonly place: Place; readonly into?: Variable }
  | { readonly op: 'delay'; readonly ms: number }
  | { readonly op: 'pin'; readonly name: string; readonly level: PinLevel }
  | (Block & { readonly body: Statement[] });

export type Statement = Action & {
  readonly at: Position;
  /** The line as written, for messages. */
  readonly source: string;
};

export const KEYWORDS = [
  'write',
  'select',
  'read',
  'expect',
  'wait',
  'delay',
  'pin',
  'repeat',
  'hold',
  'end',
] as const;

export const SCRIPT_VERSION = 1;
