import Papa from 'papaparse';
import { parseHertz } from '../../core/element/options.js';
import { foldName, StrainflowError } from '../../core/errors.js';
import { Channel, type ChannelMetadata } from '../../series/channels/channel.js';
import { ChannelList } from '../../series/channels/list.js';
import { atLine, type Line, linesOf, parseTextFile } from '../text/lines.js';
import { parseEntries, wordsOf } from './entries.js';
import { interpolate, isIni, parseIni, type Section } from './ini.js';

/** How a channel list is read. */
export interface ChannelListOptions {
  /** For an INI file that writes `%(IFO)s` and does not set it. Default: the file's one detector, or else any. */
  readonly ifo?: string;
}

const LIST_KEYS = ['channel', 'channels', 'unsafe-channels'];
const NAME_COLUMN = /^(channel|chan|channelname|name)s?$/;

/** Metadata from the keys of a section, or the columns of a table. */
function metadataOf(params: Readonly<Record<string, string>>): ChannelMetadata {
  const byName = new Map(Object.entries(params).map(([key, text]) => [foldName(key).replace(/\s|\(.*/g, ''), text]));
  const value = (...keys: string[]): string | undefined => keys.map((key) => byName.get(key)).find((text) => text);
  const [low, high] = value('frequencyrange')?.match(/[^\s,()[\]]+/g) ?? [value('flow'), value('fhigh')];
  const edge = (text = 'inf'): number => (/^(nyquist|inf)/i.test(text) ? Infinity : parseHertz(text).toNumber());
  const safety = value('safe', 'safety') ?? '';
  return {
    rate: value('rate', 'samplerate', 'datarate'),
    unit: value('unit', 'units'),
    frequencyRange: (low ?? high) ? [edge(low ?? '0'), edge(high)] : undefined,
    safe: /^(safe|true|yes|1)$/i.test(safety) ? true : /^(unsafe|false|no|0)$/i.test(safety) ? false : undefined,
    frametype: value('frametype'),
    model: value('model'),
    dtype: value('dtype'),
    params,
  };
}

/** Without a comment after it, or quotes around it. */
export function plainValue(text: string): string {
  return text.replace(/\s+[#;].*/g, '').replace(/^(["'])(.*)\1$/, '$2');
}

function sectionChannels(group: string, section: Section, ifo: string): Channel[] {
  const joined = (lines: readonly Line[] | undefined): string | undefined => lines?.map(({ text }) => text).join('\n');
  const lookUp = (key: string): string | undefined => joined(section.get(key)) ?? (key === 'ifo' ? ifo : undefined);
  const filled = (line: Line): Line => ({ ...line, text: interpolate(line, lookUp) });
  // A front end's own file has a section for each channel.
  const isChannel = /^\w+:\S+$/.test(group);
  if (!isChannel && !LIST_KEYS.some((key) => section.has(key))) return [];

  const others = [...section].filter(([key]) => !LIST_KEYS.includes(key));
  const params = Object.fromEntries(others.map(([key, lines]) => [key, plainValue(joined(lines.map(filled)) ?? '')]));
  if (isChannel) return [new Channel(group, metadataOf(params))];
  return LIST_KEYS.flatMap((key) =>
    (section.get(key) ?? []).map(filled).flatMap((line) => {
      const unsafe = key === 'unsafe-channels' && { safe: false };
      return atLine(line, () => parseEntries(line.text, { ...metadataOf(params), group, ...unsafe }));
    }),
  );
}

function tableChannels(header: Line, rows: readonly Line[]): Channel[] {
  const delimiter = /[\t;,]/.exec(header.text)?.[0];
  const cellsOf = ({ text }: Line): string[] =>
    delimiter ? Papa.parse<string[]>(text, { delimiter }).data[0].map((cell) => cell.trim()) : wordsOf(text);
  const columns = cellsOf(header);
  const nameColumn = columns.findIndex(isNameColumn);
  return rows.map((row) =>
    atLine(row, () => {
      // 2,048 reads two ways, so it is left for the rate's parser to refuse.
      const cells = cellsOf(row).map((cell) => cell.replace(/^(?![1-9]\d*,\d{3}$)(\d+),(\d+)$/, '$1.$2'));
      const params = columns.map((key, at) => [key, cells[at] ?? ''] as const).toSpliced(nameColumn, 1);
      return new Channel(cells[nameColumn] ?? '', metadataOf(Object.fromEntries(params)));
    }),
  );
}

function isNameColumn(cell: string): boolean {
  return NAME_COLUMN.test(foldName(cell).replace(/[\s"]/g, ''));
}

function textChannels(all: readonly Line[]): Channel[] {
  const lines = all.filter(({ text }) => !/^\s*(#|```|;\s*[^\s;]|sep=.$)|^[\s,;"]*$/.test(text));
  // Whatever is above a table's header is its title.
  const header = lines.slice(0, 5).findIndex(({ text }) => text.split(/[\t;,]|\s\s/).some(isNameColumn));
  if (header >= 0) return tableChannels(lines[header], lines.slice(header + 1));
  return lines.flatMap((line) => atLine(line, () => parseEntries(line.text)));
}

export function onlyDetectorIn(text: string): string | undefined {
  const named = new Set(text.match(/\b[A-Z]\d(?=:)/g));
  return named.size === 1 ? [...named][0] : undefined;
}

function parseChannels(text: string, { ifo }: ChannelListOptions): Channel[] {
  const lines = linesOf(text);
  if (!isIni(lines)) return textChannels(lines);
  ifo ??= onlyDetectorIn(text) ?? '*';
  const channels = [...parseIni(lines)].flatMap(([group, section]) => sectionChannels(group, section, ifo));
  if (channels.length === 0) throw new StrainflowError("No section lists channels. Give one a 'channels =' key.");
  return channels;
}

/**
 * Reads channel lists and exclusion files, as one list: text with a channel or glob on each line, a table with a
 * `channel` column, or INI. A channel that is called unsafe anywhere is unsafe everywhere in the list.
 */
export async function readChannelList(
  paths: string | readonly string[],
  options: ChannelListOptions = {},
): Promise<ChannelList> {
  const files = [paths].flat().map((path) => parseTextFile(path, (text) => parseChannels(text, options)));
  const list = new ChannelList((await Promise.all(files)).flat());
  const isUnsafe = list.sieve({ safe: false }).matcher();
  return new ChannelList(list.channels.map((one) => (isUnsafe(one.name) ? new Channel(one, { safe: false }) : one)));
}
