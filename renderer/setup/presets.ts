// The forms of the sequence presets.

import { spec, type Spec } from './form/specs';

export interface RegisterRole {
  readonly key: string;
  readonly title: string;
  /** It may be several registers, the most significant first. */
  readonly many?: boolean;
  readonly hint?: string;
}

export interface PresetForm {
  readonly title: string;
  readonly about: string;
  readonly roles: readonly RegisterRole[];
  readonly specs: readonly Spec[];
}

const index = { key: 'index', title: 'Index register', many: true };
const data = { key: 'data', title: 'Data register', many: true };

export const PRESETS: Readonly<Record<string, PresetForm>> = {
  'index-data': {
    title: 'Index and data',
    about: 'Writes the address to one register, then reads or writes another.',
    roles: [index, { ...data, many: false }],
    specs: [],
  },
  wide: {
    title: 'Wide word behind narrow registers',
    about: 'Touching one of the data registers moves the whole word.',
    roles: [
      { ...index, hint: 'Leave it empty if there is one word.' },
      data,
      {
        key: 'trigger',
        title: 'Trigger register',
        hint: 'Read first and written last. By default the last.',
      },
    ],
    specs: [],
  },
  command: {
    title: 'Command with busy polling',
    about: 'Sets the index, gives a command, and waits until the chip is idle.',
    roles: [index, data, { key: 'command', title: 'Command register' }, { key: 'busy', title: 'Busy field' }],
    specs: [
      spec('readCommand', 'Read command', 'number'),
      spec('writeCommand', 'Write command', 'number'),
      spec('idle', 'Value when idle', 'number', '0'),
      spec('timeout', 'Timeout', 'text', '100ms'),
    ],
  },
  paged: {
    title: 'Paged',
    about: 'The high bits of the address select a page, and its low bits go on the bus.',
    roles: [{ key: 'page', title: 'Page register', many: true }],
    specs: [spec('offsetBits', 'Address bits within a page', 'number', '8')],
  },
};
