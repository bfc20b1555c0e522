/** In the order in which they run. `reset` comes before anything that writes. */
export const CHECK_NAMES = [
  'reset',
  'bit-bash',
  'access',
  'shared',
  'alias',
  'indirect',
  'special',
  'holes',
  'mem-walk',
  'mem-access',
] as const;

export type CheckName = (typeof CHECK_NAMES)[number];

export const CHECK_SUMMARIES: Record<CheckName, string> = {
  reset: 'Compares each register with its reset value. Reset the chip first.',
  'bit-bash': 'Flips every bit in turn, and compares with its access policy.',
  access: 'Compares the front door with the back door.',
  shared: 'Writes through each interface, and reads through the others.',
  alias: 'Looks for two addresses that reach one register.',
  indirect: 'Proves that each sequence reaches the register that it names.',
  special: "Proves the bench file's locks, shadows, aliases and interrupts.",
  holes: 'Reads and writes addresses that the map does not have.',
  'mem-walk': 'Writes two patterns to every word of each memory.',
  'mem-access': "Compares each memory's front door with its back door.",
};
