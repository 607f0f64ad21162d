// Parses text into the YAML library's nodes, within size limits and with advice on common mistakes.
import { Composer, type CST, Lexer, LineCounter, Parser, type YAMLError } from 'yaml';
import { IN_QUOTES } from '../core/expression/options.js';
import { type Place, type Problems, SPEC_LIMITS, TOO_DEEP, TOO_LARGE } from './problems.js';

// A list item is six lexemes, counting its dash, spaces and line break.
const MAX_LEXEMES = 7 * SPEC_LIMITS.values;

const INDENT =
  'The indentation is off here. Line it up with the others of its block, and indent what lies inside more.';

const ADVICE: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'A tab indents this line, which YAML does not allow. Indent with spaces.',
  BAD_DQ_ESCAPE: "In double quotes a backslash starts an escape. Use single quotes, or '/' in paths.",
  BLOCK_AS_IMPLICIT_KEY:
    "This is not valid YAML. Check the indentation of this line and the next, and quote any text that holds ': '.",
  BLOCK_IN_FLOW: 'Inside { } a comma must stand between options. Add it.',
  MISSING_CHAR: "This is not valid YAML. Look here and above for a missing quote, bracket, comma or ': '.",
};

// A value that has a name in braces, with an operator after it or a bracket or operator before it.
const UNQUOTED_EXPRESSION = /: +(?:\{[^\s{}]+\}\s*[-+*/%^<>=!&|a-z]|[^\s"'{[][^"',:]*\{[^\s{}]+\})/;

function explain({ code, message }: YAMLError, line: string): string {
  if (/[{[,][^"']*\$\{/.test(line.slice(0, 1000)))
    return 'Inside { } or [ ], a param must be in quotes, as in "${data}".';
  if (UNQUOTED_EXPRESSION.test(line.slice(0, 1000))) return IN_QUOTES;
  if (/^ *\t/.test(line)) return ADVICE.TAB_AS_INDENT;
  if (code === 'BAD_INDENT')
    return message.startsWith('Flow') ? 'A { or [ before this is not closed. Close it.' : INDENT;
  return ADVICE[code] ?? `This is not valid YAML: ${message}.`;
}

/** Undoes what word processors and chat tools do to text, such as curly quotes, and keeps the columns as they are. */
function asTyped(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^```\w*$/gm, '')
    .replace(/[\u00a0\u2007\u202f\u3000]/g, ' ')
    .replace(/[“„](?<=[:,[{-]\s{0,40}.)([^"“”„\n]*)[”“]/g, '"$1"')
    .replace(/‘(?<=[:,[{-]\s{0,40}.)([^'‘’\n]*)’/g, "'$1'");
}

/** Feeds the parser one lexeme at a time, so that an oversized spec is refused before its tree is built. */
function* boundedTokens(text: string, refuse: (offset: number, message: string) => never): Generator<CST.Token> {
  const parser = new Parser();
  let lexemes = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Every lexeme after a stray one would be reported too.
      if (token.type === 'error') return;
    }
    if (++lexemes > MAX_LEXEMES) refuse(parser.offset, TOO_LARGE);
    if (parser.stack.length > 2 * SPEC_LIMITS.depth) refuse(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

function boundedComposer(): Composer {
  // The library's own check for repeated keys takes quadratic time.
  const composer = new Composer({ uniqueKeys: false });
  // The library makes an Error with a stack trace for every fault, so their number is capped.
  const hooks = composer as unknown as { onError: (...details: unknown[]) => void };
  const { onError } = hooks;
  let count = 0;
  hooks.onError = (source, code, message, isWarning) => {
    if (!isWarning && count++ < SPEC_LIMITS.problems) onError(source, code, message);
  };
  return composer;
}

/** Gives the root node, and the line and column of any offset in the text. Throws the faults of syntax. */
export function parseSyntax(given: string, problems: Problems): { root: unknown; placeAt: (offset: number) => Place } {
  if (given.length > SPEC_LIMITS.bytes) problems.refuse({ line: 1, column: 1 }, TOO_LARGE);
  const text = asTyped(given);
  const lines = new LineCounter();
  lines.addNewLine(0);
  for (const { index } of text.matchAll(/\n/g)) lines.addNewLine(index + 1);
  const placeAt = (offset: number): Place => {
    const { line, col } = lines.linePos(offset);
    return { line, column: col };
  };
  const tokens = boundedTokens(text, (offset, message) => problems.refuse(placeAt(offset), message));
  const [document, second] = boundedComposer().compose(tokens, true, text.length);
  let last = 0;
  for (const error of document.errors) {
    const place = placeAt(error.pos[0]);
    const line = text.slice(lines.lineStarts[place.line - 1], lines.lineStarts[place.line]);
    // One mistake can give several errors on its line, and only the first is reported.
    if (place.line !== last) problems.add(place, explain(error, line));
    last = place.line;
  }
  if (second) problems.add(placeAt(second.range[0]), "A spec is one YAML document. Remove this '---'.");
  problems.check();
  return { root: document.contents, placeAt };
}
