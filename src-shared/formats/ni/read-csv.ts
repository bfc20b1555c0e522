import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../util/errors';
import type { MapReader } from '../reader';
import { COLUMNS, isHeader, MOST_ROWS_BEFORE_HEADER, usedWidth, type TableRow } from './columns';
import { readTable } from './read-table';

const SEPARATORS = [',', ';', '\t', '|'];
/** The parser cannot pause, so it gets the text a piece at a time. */
const PIECE_CHARS = 32_768;
const LONGEST_ROW_CHARS = 2 * 1024 * 1024;

const refusal = (line: number, column: number, message: string): InputError =>
  new InputError([{ severity: 'error', line, column, message }]);

/** The one that makes a header of some row near the top, or else the longest row. */
function findSeparator(text: string): string {
  const lines = text.slice(0, PIECE_CHARS).split('\n', MOST_ROWS_BEFORE_HEADER);
  const stated = /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1];
  const splits = (test: (cells: string[]) => boolean): string | undefined =>
    lines.flatMap((line) => SEPARATORS.filter((separator) => test(line.split(separator))))[0];
  return (
    stated ??
    splits((cells) => isHeader({ line: 0, cells })) ??
    splits((cells) => cells.length >= COLUMNS.length) ??
    ','
  );
}

const QUOTE_REMEDY = 'Close it, and write a quote inside a cell twice.';

/** Parses whole rows from `start`, taking more text for as long as the piece ends inside quotes. */
function parsePiece(text: string, start: number, delimiter: string, line: number): [string[][], number] {
  for (let size = PIECE_CHARS; ; size *= 2) {
    const end = text.indexOf('\n', start + size) + 1 || text.length;
    if (end - start > size + LONGEST_ROW_CHARS) {
      throw refusal(line, 1, 'A row from here on is longer than the limit of 2 MiB. Is this a register map?');
    }
    const options = { delimiter, record_delimiter: '\n', relax_column_count: true, relax_quotes: true };
    try {
      return [parse(text.slice(start, end), { ...options, ltrim: delimiter !== '\t' }), end];
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      const at = [line + Number(error.records), Number(error.index) + 1] as const;
      if (error.code !== 'CSV_QUOTE_NOT_CLOSED')
        throw refusal(...at, `A quote is out of place. ${QUOTE_REMEDY}`);
      if (end === text.length || size >= LONGEST_ROW_CHARS) {
        throw refusal(...at, `A quote opens here and is never closed. ${QUOTE_REMEDY}`);
      }
    }
  }
}

function* splitRows(text: string): Generator<TableRow> {
  const separator = findSeparator(text);
  for (let start = 0, line = 1; start < text.length;) {
    const [records, end] = parsePiece(text, start, separator, line);
    for (const cells of records) {
      const row = { line: line++, cells };
      if (usedWidth(row)) yield row;
      cells.forEach((cell, i) => {
        if (!cell.includes('\n')) return;
        const lines = cell.split('\n');
        line += lines.length - 1;
        // Two stray quotes would otherwise swallow the rows between them without a word.
        if (cell.split(separator).length >= COLUMNS.length && /\b(?:TRUE|FALSE)\b/i.test(lines[0] ?? '')) {
          throw refusal(row.line, i + 1, `A quote opens here and runs into the next row. ${QUOTE_REMEDY}`);
        }
      });
    }
    start = end;
  }
}

export const readNiCsv: MapReader = function* ({ text }, context) {
  const nul = text.indexOf('\0');
  if (nul >= 0) {
    const message =
      'There is a NUL character here, so the file is binary or damaged. Remove it, or save a workbook as .xlsx or CSV, without a password.';
    throw refusal(text.slice(0, nul).split('\n').length, 1, message);
  }
  // DOS programs end a text file with Ctrl-Z.
  const rows = splitRows(text.endsWith('\x1a') ? text.slice(0, -1) : text);
  let lines = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return yield* readTable({ rows, lines }, context);
};
