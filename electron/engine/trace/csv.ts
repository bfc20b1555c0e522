import { stringify } from 'csv-stringify/sync';
import { guardText } from '../../../src-shared/formats/ni/cells';
import { isDecimal } from '../../../src-shared/model/values';

export type Cell = string | number | null | undefined;

/** Excel takes a file without it for a code page. */
export const BYTE_ORDER_MARK = '\uFEFF';

/** A spreadsheet set to semicolons or tabs begins a cell after each, whatever the quotes say. */
const guarded = (text: string): string =>
  isDecimal(text) ? text : guardText(text.trimStart()).replace(/([;\t\r\n]\s*)(?=[=+\-@"])/g, "$1'");

/** Text that a spreadsheet would take for a formula stays text, and numbers stay numbers. */
export const csvLines = (rows: readonly (readonly Cell[])[]): string =>
  stringify(
    rows.map((row) => row.map((cell) => (typeof cell === 'string' ? guarded(cell) : cell))),
    { quoted_match: /\r/ },
  );
