import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Launch {
  readonly file?: string;
  readonly debug: boolean;
  readonly readOnly: boolean;
  readonly traceFile?: string;
  /** Switches the API on, at this port. */
  readonly port?: number;
}

const TAKES_VALUE = /^--(trace|port)$/;

/**
 * Chromium's own switches may stand anywhere, and are passed over. `--debug` belongs to Electron, hence
 * `--debug-mode`. When the app is not packaged, the first word is its folder.
 */
export function parseLaunch(args: readonly string[], packaged: boolean): Launch {
  const words: string[] = [];
  const switches = new Map<string, string>();
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const [, name, value] = /^(-[^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (!name) words.push(arg);
    else if (name === '-r') rest.shift();
    else switches.set(name, value ?? (TAKES_VALUE.test(name) ? rest.shift() : undefined) ?? '');
  }
  const word = words[packaged ? 0 : 1];
  const [trace, port] = [switches.get('--trace'), switches.get('--port')];
  return {
    // A Linux desktop hands over a URL.
    file: word && (word.startsWith('file:///') ? fileURLToPath(word) : resolve(word)),
    debug: switches.has('--debug-mode'),
    readOnly: switches.has('--read-only'),
    traceFile: trace ? resolve(trace) : undefined,
    port: port === undefined ? undefined : Number(port),
  };
}
