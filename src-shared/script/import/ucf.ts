// ST's Unico configuration files.

import { InputError } from '../../util/errors';
import { byteWrite, withoutComment, type Importer } from './importer';

export const ucf: Importer = {
  id: 'ucf',
  title: 'ST .ucf file',
  marker: /^\s*Ac\s+[0-9a-f]{1,2}\s+[0-9a-f]{1,2}\b/im,
  begin: (context) => (line) => {
    const [code, comments] = withoutComment(line, '--');
    if (!code) return comments;
    const [, address, value] = /^Ac\s+([0-9a-f]{1,2})\s+([0-9a-f]{1,2})$/i.exec(code) ?? [];
    if (address) return [...comments, byteWrite(context, BigInt(`0x${address}`), BigInt(`0x${value}`))];
    const [, ms] = /^WAIT\s+(\d+)$/i.exec(code) ?? [];
    if (ms) return [...comments, `delay ${ms}ms`];
    throw new InputError(
      'A line of a .ucf file is "Ac ADDRESS VALUE" in bare hex, "WAIT MILLISECONDS", or a comment after "--".',
    );
  },
};
