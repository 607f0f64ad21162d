// One line of a channel list: a name, then in any order its rate, type, safety and fidelity.
import { StrainflowError } from '../../core/errors.js';
import { Channel, type ChannelMetadata, isChannelType } from '../../series/channels/channel.js';

// `unsafeabove2kHz` and `unknown` settle nothing for the channel as a whole.
const SAFETY: Readonly<Record<string, boolean | undefined>> = {
  safe: true,
  unsafe: false,
  unsafeabove2khz: undefined,
  unknown: undefined,
};
const FIDELITY = ['clean', 'flat', 'glitchy', 'unknown'];

const WORD = /"([^"]*)"|'([^']*)'|(?:\{[^{}]*\}|[^\s,;])+/g;
const MAX_LINE = 2 ** 20;

/** The words of a line, which spaces, commas or semicolons divide. Quotes keep a name with spaces whole. */
export function wordsOf(line: string): string[] {
  if (line.length > MAX_LINE) throw new StrainflowError('The line is over a million characters long. Split it.');
  const bare = line.replace(/("[^"]*")|(?:^|\s)(?:#|;\s).*/g, '$1');
  // A comma inside a word that is otherwise all digits is a decimal one, unless it may divide thousands.
  const plain = bare.replace(/(?<=[\s;]\d+),(?=\d+(?:[\s;]|$))(?!(?<![\s;]0,)\d{3}\b)/g, '.');
  const words = Array.from(plain.matchAll(WORD), ([whole, double, single]) => (double ?? single ?? whole).trim());
  return words.filter((word) => word !== '');
}

function detailOf(word: string, known: ChannelMetadata): ChannelMetadata | undefined {
  const lower = word.toLowerCase();
  const { params } = known;
  if (/^\d[\d./e+-]*(k?hz)?$/.test(lower)) return { rate: word };
  if (lower === 'hz') return {};
  if (isChannelType(lower)) return { type: lower };
  if (Object.hasOwn(SAFETY, lower) && !(lower === 'unknown' && params?.safe)) {
    return { safe: SAFETY[lower], params: { ...params, safe: word } };
  }
  return FIDELITY.includes(lower) ? { params: { ...params, fidelity: lower } } : undefined;
}

/** The channels on one line, each with the `shared` metadata of its section. */
export function parseEntries(line: string, shared: ChannelMetadata = {}): Channel[] {
  const entries: { name: string; metadata: ChannelMetadata }[] = [];
  for (const word of wordsOf(line)) {
    const last = entries.at(-1);
    const detail = last && detailOf(word, last.metadata);
    if (detail?.rate && last?.metadata.rate !== shared.rate) {
      throw new StrainflowError('The line gives a channel two rates. Write one, with no separator for thousands.');
    }
    if (detail) last.metadata = { ...last.metadata, ...detail };
    else if (!last || /[\p{L}\d][:_-][\p{L}\d]|\*/u.test(word)) entries.push({ name: word, metadata: shared });
    else {
      throw new StrainflowError(
        `'${word.slice(0, 60)}' is no channel name, rate or safety. Start a remark with #, and quote a name that has spaces.`,
      );
    }
  }
  return entries.map(({ name, metadata }) => new Channel(name, metadata));
}
