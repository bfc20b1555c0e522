// Finds where a monitor's answer ends, and what it says. Pure.

import { bytesText } from '../../../../src-shared/util/bits';
import type { Parser } from '../../link';
import { type Call, couldBe, lengthOf, type Match, matchBinary, matchText, textPattern } from './codec';
import type { Dialect } from './settings';
import type { Template } from './template';

export type Answer =
  | { readonly kind: 'done'; readonly value: bigint | undefined }
  | { readonly kind: 'refused'; readonly shown: string }
  | { readonly kind: 'garbled'; readonly shown: string; readonly problem: string };

export interface Question {
  readonly call: Call;
  /** As it was sent. */
  readonly request: Buffer;
  readonly reply: Template | undefined;
}

const LONGEST_REPLY = 1024;
/** Shells colour their prompts. */
const TERMINAL_CODES = new RegExp(`${String.fromCharCode(0x1b)}\\[[0-9;?]*[A-Za-z]`, 'g');
const UNEXPECTED: Match = { problem: 'was not expected after a write' };
const BAD_ECHO = 'is not the echo of the request';

const answerOf = (match: Match, shown: string): Answer =>
  'problem' in match
    ? { kind: 'garbled', shown, problem: match.problem }
    : { kind: 'done', value: match.value };

const quote = (text: string): string =>
  JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text).replace(/[\x7f-\xff]/g, '?');

/** What stands between the echo and the end of the answer, or undefined if that end has not come. */
function bodyOf(text: string, prompt: string | undefined, hasReply: boolean): string | undefined {
  if (prompt === undefined) return hasReply ? /^([^\r\n]+)[\r\n]/.exec(text.trimStart())?.[1] : '';
  const lines = text.split(/[\r\n]+/);
  const end = lines.findIndex((line) => line.trimStart().startsWith(prompt));
  return end < 0 ? undefined : lines.slice(0, end).join('\n');
}

function textAnswer(bytes: Buffer, dialect: Dialect, { call, request, reply }: Question): Answer | undefined {
  let text = bytes.toString('latin1').replace(TERMINAL_CODES, '').trimStart();
  // A prompt ahead of the echo is an old one, such as the second that a CR LF ending brings.
  const oldPrompt = dialect.echo ? dialect.prompt : undefined;
  while (oldPrompt && text.startsWith(oldPrompt)) text = text.slice(oldPrompt.length).trimStart();
  const garbled = (problem: string): Answer => ({ kind: 'garbled', shown: quote(text), problem });
  if (text.length > LONGEST_REPLY) return garbled(`is longer than ${LONGEST_REPLY} characters`);
  const sent = request.toString('latin1').trim();
  const echo = dialect.echo ? sent : '';
  if (text.length < echo.length) return undefined;
  const body = bodyOf(text.slice(echo.length), dialect.prompt, reply !== undefined)?.trim();
  if (body === undefined) return undefined;
  if (!text.startsWith(echo)) return garbled(BAD_ECHO);
  if (dialect.errors.some((error) => new RegExp(textPattern(error), 's').test(body))) {
    return { kind: 'refused', shown: quote(body) };
  }
  const match = reply ? matchText(reply, body, call) : body ? UNEXPECTED : { value: undefined };
  // A wildcard could swallow the start of an echo, and leave its address to pass for the value.
  const isDoubtful = 'problem' in match || reply?.some(({ kind }) => kind === 'any');
  if (isDoubtful && !dialect.echo && body.split(/[\r\n]/)[0] === sent) {
    return garbled('repeats the request, so the bridge needs echo: true');
  }
  return answerOf(match, quote(body));
}

function binaryAnswer(
  bytes: Buffer,
  dialect: Dialect,
  { call, request, reply = [] }: Question,
): Answer | undefined {
  const echo = dialect.echo ? request : Buffer.alloc(0);
  if (bytes.length < echo.length) return undefined;
  const shown = bytesText(bytes.subarray(0, 32));
  if (!bytes.subarray(0, echo.length).equals(echo)) return { kind: 'garbled', shown, problem: BAD_ECHO };
  const body = bytes.subarray(echo.length);
  const error = couldBe(reply, body, call)
    ? undefined
    : dialect.errors.find((one) => couldBe(one, body, call));
  if (body.length < lengthOf(error ?? reply, call) && couldBe(error ?? reply, body, call)) return undefined;
  const answer = answerOf(matchBinary(error ?? reply, body, call), shown);
  return error && answer.kind === 'done' ? { kind: 'refused', shown } : answer;
}

export const answerTo =
  (dialect: Dialect, question: Question): Parser<Answer> =>
  (bytes) => {
    const value = (dialect.format === 'text' ? textAnswer : binaryAnswer)(bytes, dialect, question);
    return value && { value, length: bytes.length };
  };
