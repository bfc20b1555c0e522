import { MAX_REGISTER_BITS } from '../model/map';
import type { Diagnostic, Position } from '../util/errors';
import { parseDuration, parseNumber } from '../util/numbers';
import {
  KEYWORDS,
  PIN_LEVELS,
  SCRIPT_VERSION,
  type Action,
  type Assignment,
  type Place,
  type Statement,
  type Variable,
} from './syntax';
import { SyntaxFault, Tokens, type Token } from './tokens';

const MAX_NESTING = 16;
const MAX_LINE_LENGTH = 65_536;
const MAX_REPEATS = 1_000_000_000n;
const DEFAULT_WAIT_MS = 1000;

function variable({ text, at }: Token): Variable {
  const [, name, msb, lsb = msb] = /^\$([A-Za-z_]\w*)(?:\[(\d{1,4})(?::(\d{1,4}))?\])?$/.exec(text) ?? [];
  if (!name) throw new SyntaxFault(`"${text}" is not a variable. Write $name or $name[7:0].`, at);
  if (msb === undefined) return { kind: 'variable', name, at };
  if (Number(msb) < Number(lsb) || Number(msb) >= MAX_REGISTER_BITS) {
    throw new SyntaxFault(
      `In "${text}", give the higher bit first, and keep it below ${MAX_REGISTER_BITS}.`,
      at,
    );
  }
  return { kind: 'variable', name, span: { lsb: Number(lsb), width: Number(msb) - Number(lsb) + 1 }, at };
}

function place(tokens: Tokens): Place {
  const token = tokens.take('a register or field');
  const { text, at } = token;
  const split = text.indexOf('@$');
  if (split < 0) return { kind: 'path', path: text, at };
  const address = variable({ ...token, text: text.slice(split + 1) });
  return { kind: 'computed', device: text.slice(0, split), address, at };
}

function assignment(tokens: Tokens): Assignment {
  const target = place(tokens);
  const token = tokens.take('a value');
  const { text, quoted, at } = token;
  if (!quoted && text.startsWith('$')) return { place: target, value: variable(token) };
  return { place: target, value: { kind: 'literal', text, notation: quoted ? 'decoded' : 'raw', at } };
}

function duration(tokens: Tokens): number {
  const { text, at } = tokens.take('a time such as 10ms');
  const unit = ['us', 'ms', 's', 'min', 'h'].find((word) => tokens.accept(word)) ?? '';
  const ms = parseDuration(text + unit);
  if (ms === undefined)
    throw new SyntaxFault(`"${text}" is not a time. Write it like 250us, 10ms or 2s.`, at);
  return ms;
}

function write(tokens: Tokens): Action {
  const assignments = [assignment(tokens)];
  while (tokens.accept(',')) assignments.push(assignment(tokens));
  return { op: 'write', assignments };
}

function pin(tokens: Tokens): Action {
  const name = tokens.take("the pin's name").text;
  const { text, at } = tokens.take('high, low or release');
  const level = PIN_LEVELS.find((word) => word === text.toLowerCase());
  if (!level) throw new SyntaxFault(`"${text}" is not a level. Write high, low or release.`, at);
  return { op: 'pin', name, level };
}

function repeat(tokens: Tokens): Action {
  const { text, at } = tokens.take('a count');
  const count = parseNumber(text);
  if (count === undefined || count > MAX_REPEATS) {
    throw new SyntaxFault(`"${text}" is not a count from 0 to ${MAX_REPEATS}.`, at);
  }
  const counter = tokens.accept('as') ? variable(tokens.take('a variable')) : undefined;
  if (counter?.span) throw new SyntaxFault('A counter is a whole variable, such as $i.', counter.at);
  return { op: 'repeat', count: Number(count), counter: counter?.name, body: [] };
}

function action({ text, at }: Token, tokens: Tokens): Action {
  const op = text.toLowerCase();
  switch (op) {
    case 'write':
      return write(tokens);
    case 'select':
    case 'expect':
      return { op, ...assignment(tokens) };
    case 'wait':
      return {
        op,
        ...assignment(tokens),
        timeoutMs: tokens.accept('timeout') ? duration(tokens) : DEFAULT_WAIT_MS,
      };
    case 'read':
      return {
        op,
        place: place(tokens),
        into: tokens.accept('->') ? variable(tokens.take('a variable')) : undefined,
      };
    case 'delay':
      return { op, ms: duration(tokens) };
    case 'pin':
      return pin(tokens);
    case 'repeat':
      return repeat(tokens);
    case 'hold':
      return { op: 'repeat', count: 1, holds: true, body: [] };
    default:
      throw new SyntaxFault(`"${text}" is not a step. Begin the line with ${KEYWORDS.join(', ')}.`, at);
  }
}

function checkVersion(tokens: Tokens): void {
  const { text, at } = tokens.take('a number');
  if (text === String(SCRIPT_VERSION)) return;
  throw new SyntaxFault(
    `This Regbench reads scripts of version ${SCRIPT_VERSION}, not ${text}. Update Regbench.`,
    at,
  );
}

export interface ParsedSteps {
  readonly statements: readonly Statement[];
  readonly problems: readonly Diagnostic[];
}

/** Reports every bad line. `origin` is where the text begins, when it is a block inside a bench file. */
export function parseSteps(text: string, origin: Position = { line: 1, column: 1 }): ParsedSteps {
  const statements: Statement[] = [];
  const problems: Diagnostic[] = [];
  const open: (Statement & { op: 'repeat' })[] = [];

  function parseLine(line: string, start: Position): void {
    if (line.length > MAX_LINE_LENGTH)
      throw new SyntaxFault(`A line has at most ${MAX_LINE_LENGTH} characters.`, start);
    const tokens = new Tokens(line, start);
    if (tokens.empty) return;
    if (tokens.accept('version')) {
      checkVersion(tokens);
    } else if (tokens.accept('end')) {
      if (!open.pop()) throw new SyntaxFault('This "end" has no "repeat" or "hold". Remove it.', start);
    } else {
      const first = tokens.take('a step');
      const statement: Statement = { ...action(first, tokens), at: first.at, source: line.trim() };
      (open.at(-1)?.body ?? statements).push(statement);
      if (statement.op === 'repeat' && open.push(statement) > MAX_NESTING) {
        throw new SyntaxFault(`Blocks nest at most ${MAX_NESTING} deep.`, first.at);
      }
    }
    tokens.finish();
  }

  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    try {
      parseLine(line, { ...origin, line: origin.line + index });
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      problems.push({ severity: 'error', ...error.at, message: error.message });
      if (open.length > MAX_NESTING) return { statements: [], problems };
    }
  }
  for (const { at } of open)
    problems.push({ severity: 'error', ...at, message: 'This block has no "end". Add one.' });
  return { statements, problems };
}
