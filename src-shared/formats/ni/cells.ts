// One cell's text → its value. A fault is returned, not thrown, since a bad file has one in every row.

import { MAX_REGISTER_BITS } from '../../model/map';
import { POLICIES, POLICY_NAMES, type Policy } from '../../model/policy';
import { parseNumber } from '../../util/numbers';
import { UNCALCULATED } from '../xlsx/workbook';

export class CellFault {
  /** Follows the column's title and the cell's text in a sentence. */
  constructor(readonly problem: string) {}
}

export type CellReader<T> = (text: string) => T | CellFault;

/** A spreadsheet would take such a cell for a formula. An apostrophe in front keeps it text. */
const FORMULA = /^'*[=+\-@]/;

export const guardText = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export function cleanCell(cell: string): string {
  const text = (/[^ -~]/.test(cell) ? cell.replace(/[\u200b\ufeff]/g, '').normalize() : cell).trim();
  if (text.startsWith("'") && FORMULA.test(text)) return text.slice(1);
  // ="0010" is how exporters stop a spreadsheet from dropping zeros.
  return text.startsWith('="') && text.endsWith('"') ? text.slice(2, -1) : text;
}

const SCIENTIFIC = /^[0-9]+(?:[.,][0-9]+)?e[+-][0-9]+$/i;
const SPREADSHEET_ERROR = /^(?:#(?:NAME\?|VALUE!|REF!|DIV\/0!|N\/A|NUM!|NULL!|#+)|Err:[0-9]{3})$/;

export const RETYPE = 'Format the column as Text and type it again';

/** What Excel makes of a name such as MAR1, or an address such as DEC1. */
const DATE =
  /^(?:[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}|(?:[0-9]{1,2}-)?(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(?:-[0-9]{2}|(?<=-...)))$/;

/** Names the cause when a spreadsheet has replaced what was typed. */
export function spreadsheetError(text: string): CellFault | undefined {
  if (text === UNCALCULATED) {
    return new CellFault(
      'is a formula with no stored result. Open the workbook in a spreadsheet and save it.',
    );
  }
  if (DATE.test(text)) return new CellFault(`is something that Excel turned into a date. ${RETYPE}.`);
  if (!SPREADSHEET_ERROR.test(text)) return undefined;
  return new CellFault(`is a spreadsheet's error: the cell was taken for a formula. ${RETYPE}.`);
}

export const readName: CellReader<string> = (text) => spreadsheetError(text) ?? text;

export const readHex: CellReader<bigint> = (text) => {
  if (SCIENTIFIC.test(text)) {
    return new CellFault(
      'is a hex address, such as 1E3, that Excel turned into a number in scientific notation. Type it again with 0x in front.',
    );
  }
  // `1.000` may be a thousand.
  const bare = /^(?:0x|\$|#|x)?([0-9a-f_]+?)(?:h|\.(?:0{1,2}|0{4,}))?$/i.exec(text)?.[1];
  const value = bare ? parseNumber(`0x${bare}`) : /'h/i.test(text) ? parseNumber(text) : undefined;
  return value ?? spreadsheetError(text) ?? new CellFault('is not a hexadecimal number such as 0x1F.');
};

export const readNumber: CellReader<bigint> = (text) => {
  // `1.000` may be a thousand, so only other counts of zeros are taken for a number format.
  const value = parseNumber(text.replace(/^([0-9]+)[.,](?:0{1,2}|0{4,})$/, '$1'));
  if (value !== undefined) return value;
  const [, fraction = '', exponent] = /^[0-9](?:[.,]([0-9]{1,14}))?e\+([0-9]+)$/i.exec(text) ?? [];
  // With every digit shown, nothing was rounded away.
  const shown = Number(text.replace(',', '.'));
  if (Number(exponent) <= fraction.length && Number.isInteger(shown)) return BigInt(shown);
  if (SCIENTIFIC.test(text)) {
    return new CellFault(
      'was rounded by Excel to scientific notation. Type it again in hex, with 0x in front.',
    );
  }
  if (/^[0-9]{1,3}(?:[.,'\s][0-9]{3})+$/.test(text)) {
    return new CellFault('has a thousands separator or a fraction. Give a whole number in plain digits.');
  }
  return spreadsheetError(text) ?? new CellFault('is not a whole decimal number such as 8.');
};

export const readBits =
  (least: number): CellReader<number> =>
  (text) => {
    const value = readNumber(text);
    if (value instanceof CellFault) return value;
    if (value >= least && value <= MAX_REGISTER_BITS) return Number(value);
    return new CellFault(`is outside ${least} to ${MAX_REGISTER_BITS}.`);
  };

function oneOf<T>(meanings: readonly (readonly [T, string])[], expected: string): CellReader<T> {
  const byWord = new Map(meanings.flatMap(([value, words]) => words.split(' ').map((word) => [word, value])));
  return (text) =>
    byWord.get(text.toLowerCase().replace(/[\s/_&-]/g, '')) ?? new CellFault(`is not ${expected}.`);
}

/** Excel writes its Booleans in the language that it runs in. */
export const readBoolean = oneOf(
  [
    [
      true,
      'true t yes y 1 wahr vrai verdadero vero verdadeiro waar sant sand sann tosi prawda pravda истина',
    ],
    [false, 'false f no n 0 falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda ложь'],
  ],
  'TRUE or FALSE',
);

export const readAccess = oneOf<Policy>(
  [
    ...POLICY_NAMES.map((name) => [POLICIES[name], name.toLowerCase()] as const),
    [POLICIES.RO, 'r read readonly'],
    [POLICIES.RW, 'readwrite readandwrite'],
    [POLICIES.WO, 'w write writeonly'],
    [POLICIES.W1C, 'rw1c'],
  ],
  'R, RW, W or a UVM access policy such as W1C',
);

export const readType = oneOf<'numeric' | 'list'>(
  [
    ['numeric', 'numeric number'],
    ['list', 'list enum'],
  ],
  'Numeric or List',
);
