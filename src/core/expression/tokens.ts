// Cuts the text of an expression into tokens, and explains what cannot be one.
import { UsageError } from '../errors.js';

/** What the names of an expression stand for. Only columns may go without braces. */
export type Operands = 'channels' | 'columns';

export interface Token {
  readonly kind: 'number' | 'text' | 'braced' | 'word' | 'sign' | 'end';
  /** Without its quotes or braces. An operator has one spelling here. */
  readonly text: string;
  /** The index of its first character. */
  readonly at: number;
}

const MAX_LENGTH = 65_536;
const MAX_TOKENS = 2000;

const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['number', /(0x[\da-f]+|0b[01]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/iy],
  ['braced', /\{([^{}]*)\}/y],
  ['text', /"([^"]*)"|'([^']*)'/y],
  ['word', /((?:np\.|numpy\.)?[\p{L}_][\p{L}\d_]*)/uy],
  ['sign', /(\*\*|&&|\|\||<<|>>|[<>=!]=(?!=)|[-+*/%^<>!~&|(),[\]−×≤≥≠])/y],
];

// The last five come with text that is pasted from a document.
const SPELLINGS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    '^': '**',
    '&&': 'and',
    '||': 'or',
    '!': 'not',
    '−': '-',
    '×': '*',
    '≤': '<=',
    '≥': '>=',
    '≠': '!=',
  }),
);

const WORD_SIGNS = ['and', 'or', 'not', 'in'];
const BARE_CHANNEL = /^[A-Za-z]\w*:[\w.-]*\w/;

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^=[<>]/, 'Write <= or >=, with the = last.'],
  [/^=/, 'Write == to compare.'],
  [/^\{/, 'The { is not closed. End the name with }.'],
  [/^["']/, 'The quote is not closed. Close it.'],
  [/^[“”„‘’]/, 'This is a curly quote. Type a straight one, " or \'.'],
  [/^[?:]/, 'Write a choice as where(CONDITION, A, B).'],
  [/^\$/, 'A name stands in braces alone, as in {H1:A}. Leave out the $.'],
];

/** An error that points at a place in the text. */
export function faultAt(text: string, at: number, advice: string): UsageError {
  const rest = text.slice(at).trimEnd().replace(/\s+/g, ' ');
  const place = rest === '' ? 'its end' : `character ${at + 1}, '${rest.length > 32 ? `${rest.slice(0, 30)}…` : rest}'`;
  return new UsageError(`The expression is wrong at ${place}. ${advice}`);
}

function tokenAt(text: string, at: number, operands: Operands): [token: Token, length: number] {
  const rest = text.slice(at, at + 256);
  const [channel] = BARE_CHANNEL.exec(rest) ?? [];
  if (channel) {
    const advice =
      operands === 'channels' ? `A channel stands in braces: {${channel}}.` : `A text stands in quotes: "${channel}".`;
    throw faultAt(text, at, advice);
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) continue;
    const [{ length }, first, second] = match;
    const content = first ?? second;
    if (kind === 'sign') return [{ kind, text: SPELLINGS.get(content) ?? content, at }, length];
    const isSign = kind === 'word' && WORD_SIGNS.includes(content.toLowerCase());
    return [isSign ? { kind: 'sign', text: content.toLowerCase(), at } : { kind, text: content, at }, length];
  }
  const [, advice = 'This sign has no meaning here. Take it out.'] = ADVICE.find(([sign]) => sign.test(rest)) ?? [];
  throw faultAt(text, at, advice);
}

/** The last token is of the kind `end`. */
export function tokensOf(text: string, operands: Operands): Token[] {
  const tooLong = (limit: string): UsageError =>
    new UsageError(`The expression has over ${limit}, which is the limit. Work it out in several steps.`);
  if (text.length > MAX_LENGTH) throw tooLong(`${MAX_LENGTH} characters`);
  const tokens: Token[] = [];
  for (let at = 0; at < text.length;) {
    if (/\s/.test(text[at])) {
      at++;
      continue;
    }
    const [token, length] = tokenAt(text, at, operands);
    if (tokens.push(token) > MAX_TOKENS) throw tooLong(`${MAX_TOKENS} names, numbers and signs`);
    at += length;
  }
  return [...tokens, { kind: 'end', text: '', at: text.length }];
}
