// The signals of a value change dump: their declarations, and the text of a change.

import { version } from '../../../package.json';
import { InputError } from '../../../src-shared/util/errors';

const MOST_SIGNALS = 100_000;
const FIRST_CODE = 37;
const CODES = 90;

interface Signal {
  width: number;
  /** It also has a real variable, for its signed and scaled value. */
  readonly scaled: boolean;
  /** One for the vector, or one for each bit from the highest. */
  codes: string[];
  realCode?: string;
  /** What was last written, from the highest bit. */
  digits?: string;
}

/** Printable characters from `%` on. Some readers mistake a code that begins with `#` or `$`. */
const codeFor = (index: number): string =>
  String.fromCharCode(FIRST_CODE + (index % CODES)) +
  (index >= CODES ? codeFor(Math.floor(index / CODES) - 1) : '');

const identifier = (name: string): string => name.replace(/\W/g, '_') || '_';

export class Signals {
  private readonly signals = new Map<string, Signal>();
  private used = 0;

  /** With `bits`, every bit is a wire of its own, for readers that know no vectors. */
  constructor(private readonly bits: boolean) {}

  declare(path: string, width: number, scaled = false): void {
    const known = this.signals.get(path);
    if (known) known.width = Math.max(known.width, width);
    else this.signals.set(path, { width, scaled: scaled && !this.bits, codes: [] });
    if (this.signals.size > MOST_SIGNALS)
      throw new InputError(`A VCD export holds at most ${MOST_SIGNALS} signals. Filter by path.`);
  }

  head(start = ''): string {
    const lines = [`$date ${start} $end`, `$version Regbench ${version} $end`, '$timescale 1 us $end'];
    let open: string[] = [];
    for (const [path, signal] of [...this.signals].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const scopes = path.split('.').map(identifier);
      const name = scopes.pop() ?? '';
      const differs = open.findIndex((scope, i) => scope !== scopes[i]);
      const shared = differs < 0 ? open.length : differs;
      lines.push(...open.slice(shared).map(() => '$upscope $end'));
      lines.push(...scopes.slice(shared).map((scope) => `$scope module ${scope} $end`));
      lines.push(...this.variables(name, signal));
      open = scopes;
    }
    lines.push(...open.map(() => '$upscope $end'), '$enddefinitions $end', '#0', '$dumpvars');
    const unknown = [...this.signals.keys()].map((path) => this.set(path, undefined));
    return `${lines.join('\n')}\n${unknown.join('')}$end\n`;
  }

  /** libsigrok 0.5 loses the changes that follow a comment, so a dump of bits has none. */
  comment(text: string): string {
    return this.bits ? '' : `$comment ${text.replace(/[$\p{Cc}]+/gu, ' ')} $end\n`;
  }

  /** The lines of a change, or nothing when it is none. No value means unknown. */
  set(path: string, value: bigint | 'z' | undefined, number?: (raw: bigint) => string): string {
    const signal = this.signals.get(path);
    if (!signal) return '';
    const { width, codes, realCode, digits: before } = signal;
    const known = typeof value === 'bigint';
    const digits = known ? value.toString(2).padStart(width, '0') : (value ?? 'x').repeat(width);
    if (digits === before) return '';
    signal.digits = digits;
    const real = realCode ? `r${known && number ? number(value) : 'NaN'} ${realCode}\n` : '';
    if (codes.length < width) return `b${digits} ${codes[0]}\n${real}`;
    return codes.map((code, i) => (digits[i] === before?.[i] ? '' : `${digits[i]}${code}\n`)).join('') + real;
  }

  private variables(name: string, signal: Signal): string[] {
    const { width, scaled } = signal;
    const apart = this.bits && width > 1;
    signal.codes = Array.from({ length: apart ? width : 1 }, () => codeFor(this.used++));
    signal.realCode = scaled ? codeFor(this.used++) : undefined;
    const wires = signal.codes.map((code, i) =>
      apart
        ? `$var wire 1 ${code} ${name}_${width - 1 - i} $end`
        : `$var wire ${width} ${code} ${name}${width > 1 ? ` [${width - 1}:0]` : ''} $end`,
    );
    return scaled ? [...wires, `$var real 64 ${signal.realCode} ${name}_scaled $end`] : wires;
  }
}
