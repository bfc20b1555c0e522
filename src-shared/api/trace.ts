export type Recording =
  | { readonly state: 'on' }
  /** The file cannot be written. Writes are refused until a person decides, and reads are held in memory. */
  | { readonly state: 'stopped'; readonly reason: string }
  /** A person chose to go on unrecorded. */
  | { readonly state: 'off' };

export const traceMethods = {};
