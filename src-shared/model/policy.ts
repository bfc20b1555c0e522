// Access policies as three independent parts, after IEEE 1685 and IEEE 1800.2 (uvm_reg_field).

export const READ_EFFECTS = ['none', 'clear', 'set', 'modify'] as const;

export type Access = 'read-write' | 'read-only' | 'write-only' | 'read-write-once' | 'write-once' | 'none';
/** `modify` is a change that cannot be predicted, such as popping a FIFO. */
export type ReadEffect = (typeof READ_EFFECTS)[number];
export type WriteEffect =
  | 'store'
  | 'clear'
  | 'set'
  | 'one-clears'
  | 'one-sets'
  | 'one-toggles'
  | 'zero-clears'
  | 'zero-sets'
  | 'zero-toggles'
  | 'modify';

export interface Policy {
  readonly access: Access;
  readonly readEffect: ReadEffect;
  readonly writeEffect: WriteEffect;
}

const interned = new Map<string, Policy>();

/** Equal policies are one object, so a map of a million fields holds only a handful. */
export function policy(
  access: Access,
  readEffect: ReadEffect = 'none',
  writeEffect: WriteEffect = 'store',
): Policy {
  const key = `${access} ${readEffect} ${writeEffect}`;
  let found = interned.get(key);
  if (!found) interned.set(key, (found = { access, readEffect, writeEffect }));
  return found;
}

const rw = (read: ReadEffect, write: WriteEffect): Policy => policy('read-write', read, write);

export const POLICIES = {
  RO: policy('read-only'),
  RW: policy('read-write'),
  RC: policy('read-only', 'clear'),
  RS: policy('read-only', 'set'),
  WRC: rw('clear', 'store'),
  WRS: rw('set', 'store'),
  WC: rw('none', 'clear'),
  WS: rw('none', 'set'),
  WSRC: rw('clear', 'set'),
  WCRS: rw('set', 'clear'),
  W1C: rw('none', 'one-clears'),
  W1S: rw('none', 'one-sets'),
  W1T: rw('none', 'one-toggles'),
  W0C: rw('none', 'zero-clears'),
  W0S: rw('none', 'zero-sets'),
  W0T: rw('none', 'zero-toggles'),
  W1SRC: rw('clear', 'one-sets'),
  W1CRS: rw('set', 'one-clears'),
  W0SRC: rw('clear', 'zero-sets'),
  W0CRS: rw('set', 'zero-clears'),
  WO: policy('write-only'),
  WOC: policy('write-only', 'none', 'clear'),
  WOS: policy('write-only', 'none', 'set'),
  W1: policy('read-write-once'),
  WO1: policy('write-once'),
  NOACCESS: policy('none'),
} as const;

export type PolicyName = keyof typeof POLICIES;
export const POLICY_NAMES = Object.keys(POLICIES) as [PolicyName, ...PolicyName[]];

const UVM_NAMES = new Map<Policy, string>(POLICY_NAMES.map((name) => [POLICIES[name], name]));

export const isReadable = ({ access }: Policy): boolean =>
  access === 'read-write' || access === 'read-only' || access === 'read-write-once';

export const isWritable = ({ access }: Policy): boolean => access !== 'read-only' && access !== 'none';

export const isWriteOnce = ({ access }: Policy): boolean =>
  access === 'read-write-once' || access === 'write-once';

/** UVM's name. Maps allow combinations that UVM has no name for; those read like `RO+read-modify`. */
export function policyName({ access, readEffect, writeEffect }: Policy): string {
  const name = UVM_NAMES.get(policy(access, readEffect, writeEffect));
  if (name) return name;
  if (readEffect !== 'none') return `${policyName(policy(access, 'none', writeEffect))}+read-${readEffect}`;
  return `${policyName(policy(access))}+write-${writeEffect}`;
}

const ACCESS_WORDS: Record<Access, string> = {
  'read-write': 'Read and write',
  'read-only': 'Read-only',
  'write-only': 'Write-only',
  'read-write-once': 'Readable, and writable once after a reset',
  'write-once': 'Write-only, once after a reset',
  none: 'Neither readable nor writable',
};

const READ_WORDS: Record<ReadEffect, string> = {
  none: '',
  clear: 'reading clears it',
  set: 'reading sets it',
  modify: 'reading changes it',
};

const WRITE_WORDS: Record<WriteEffect, string> = {
  store: '',
  clear: 'any write clears it',
  set: 'any write sets it',
  'one-clears': 'writing 1 clears a bit',
  'one-sets': 'writing 1 sets a bit',
  'one-toggles': 'writing 1 toggles a bit',
  'zero-clears': 'writing 0 clears a bit',
  'zero-sets': 'writing 0 sets a bit',
  'zero-toggles': 'writing 0 toggles a bit',
  modify: 'any write changes it',
};

export function policyInWords(of: Policy): string {
  const write = isWritable(of) ? WRITE_WORDS[of.writeEffect] : '';
  return [ACCESS_WORDS[of.access], write, READ_WORDS[of.readEffect]].filter(Boolean).join('; ');
}
