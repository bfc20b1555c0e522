// Scripts of NI's Semiconductor Device Control add-on.

import { InputError } from '../../util/errors';
import { parseNumber } from '../../util/numbers';
import { quote } from '../tokens';
import { withoutComment, type ImportContext, type Importer } from './importer';

const LEVELS = new Map(Object.entries({ high: 'high', low: 'low', terminate: 'release' }));

/** NI names a register as it does a field, so the command decides which is meant. */
function pathOf({ names }: ImportContext, command: string, name: string): string {
  const kind = command.endsWith('field') ? 'field' : 'register';
  const found = names.target(name);
  const target =
    kind === 'register' && found.kind === 'field' ? names.target(name.replaceAll('-', '.')) : found;
  if (target.kind !== kind)
    throw new InputError(`${target.path} is a ${target.kind}, and ${command} takes a ${kind}.`);
  return target.path;
}

function translate(context: ImportContext, code: string): string {
  const [word = '', name = '', value, ...extra] = code.split(/\s+/);
  const command = word.toLowerCase();
  const level = LEVELS.get(value?.toLowerCase() ?? '');
  const number = parseNumber(value ?? '');
  if (!extra.length && name) {
    if (/^read(field|register)$/.test(command) && value === undefined)
      return `read ${pathOf(context, command, name)}`;
    if (/^write(field|register)$/.test(command) && number !== undefined)
      return `write ${pathOf(context, command, name)} ${value}`;
    if (command === 'writedio' && level) return `pin ${/^\w+$/.test(name) ? name : quote(name)} ${level}`;
  }
  throw new InputError(
    'Regbench reads these lines of an NI script: writefield or writeregister NAME NUMBER, readfield or readregister NAME, ' +
      'and writedio PIN High, Low or Terminate. Rewrite this one, or move the script to the step language.',
  );
}

export const sdcscript: Importer = {
  id: 'sdcscript',
  title: 'NI script',
  marker: /^\s*(?:write|read)(?:field|register|dio)\s/im,
  begin: (context) => (line) => {
    const [code, comments] = withoutComment(line, '//');
    return code ? [...comments, translate(context, code)] : comments;
  },
};
