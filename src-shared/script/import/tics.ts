// Register exports of TI's TICS Pro. Each number is a whole SPI frame: the address, then the data.

import { hex, ones } from '../../util/bits';
import { InputError } from '../../util/errors';
import { widthAt, withoutComment, type Importer } from './importer';

export const tics: Importer = {
  id: 'tics',
  title: 'TICS Pro export',
  marker: /^\s*R\d+(?:\s*\(\w+\))?[\s,;]+0x[0-9a-f]+/im,
  begin: (context) => (line) => {
    const [code, comments] = withoutComment(line, '#');
    if (!code) return comments;
    const [, label, digits] = /^R(\d{1,9})(?:\s*\(\w+\))?[\s,;]+(0x[0-9a-f]{1,16})$/i.exec(code) ?? [];
    if (!label || !digits)
      throw new InputError('A line of a TICS Pro export is a label such as R12, then the frame in 0x hex.');
    const [address, frame, { path }] = [BigInt(label), BigInt(digits.toLowerCase()), context.device()];
    const width = widthAt(context, address);
    if (frame >> BigInt(width) !== address) {
      throw new InputError(
        `With the ${width} data bits of ${path}, frame ${digits} is for address ${frame >> BigInt(width)}, not R${label}. Is the file for this chip?`,
      );
    }
    return [...comments, `write ${path}@${hex(address, 8)} ${hex(frame & ones(width), width)}`];
  },
};
