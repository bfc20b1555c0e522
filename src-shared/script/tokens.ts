import type { Position } from '../util/errors';

export interface Token {
  readonly text: string;
  readonly quoted: boolean;
  readonly at: Position;
}

export class SyntaxFault extends Error {
  constructor(
    message: string,
    readonly at: Position,
  ) {
    super(message);
  }
}

const TOKEN = /\s*(?:(#.*)|"((?:[^"\\]|\\.)*)"|(->|,|(?:(?!->)[^\s,"#])+)|("))/y;

/** The tokens of one line, taken from left to right. */
export class Tokens {
  private readonly rest: Token[] = [];
  private readonly end: Position;

  /** `start` is where the line's first character stands in its file. */
  constructor(line: string, start: Position) {
    this.end = { ...start, column: start.column + line.trimEnd().length };
    TOKEN.lastIndex = 0;
    for (let match = TOKEN.exec(line); match && match[1] === undefined; match = TOKEN.exec(line)) {
      const at = { ...start, column: start.column + TOKEN.lastIndex - match[0].trimStart().length };
      if (match[4]) throw new SyntaxFault('This quote is never closed. Add a " after the value.', at);
      const text = match[3] ?? match[2]?.replace(/\\(["\\])/g, '$1') ?? '';
      this.rest.push({ text, quoted: match[3] === undefined, at });
    }
  }

  get empty(): boolean {
    return this.rest.length === 0;
  }

  take(what: string): Token {
    const token = this.rest.shift();
    if (!token) throw new SyntaxFault(`The line ends where ${what} should follow.`, this.end);
    return token;
  }

  /** Takes the next token if it is this word. */
  accept(word: string): boolean {
    const [next] = this.rest;
    if (!next || next.quoted || next.text.toLowerCase() !== word) return false;
    this.rest.shift();
    return true;
  }

  finish(): void {
    const [extra] = this.rest;
    if (!extra) return;
    throw new SyntaxFault(
      `"${extra.text}" is one word too many. Put a label that has spaces in quotes.`,
      extra.at,
    );
  }
}

/** Makes any label one token that reads back as itself. */
export const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replace(/[\r\n]+/g, ' ')}"`;

/** Makes any text one line that is only a comment. */
export const comment = (text: string): string =>
  `# ${text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').slice(0, 2000)}`;
