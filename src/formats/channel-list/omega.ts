// The INI files of gwdetchar's omega scans: a section for each block of channels, and `primary` for the target.
import { parseHertz, parseSeconds } from '../../core/element/options.js';
import { StrainflowError, suggest, within } from '../../core/errors.js';
import type { Ratio } from '../../core/time/ratio.js';
import { atLine, type Line, linesOf, parseTextFile } from '../text/lines.js';
import { parseEntries } from './entries.js';
import { interpolate, parseIni, type Section } from './ini.js';
import { onlyDetectorIn, plainValue } from './read.js';

/** How a channel is scanned. Durations are in seconds, and frequencies in hertz. */
export interface ScanSettings {
  readonly qrange: readonly [number, number];
  readonly frange: readonly [number, number];
  readonly mismatch: number;
  /** A faster channel is resampled to it. */
  readonly rate?: Ratio;
  readonly duration: Ratio;
  readonly fftLength: Ratio;
  readonly search: Ratio;
  readonly maxDelay: Ratio;
  readonly plotDurations: readonly Ratio[];
}

export interface OmegaBlock {
  /** Its title, which is its parent's if it has one. */
  readonly name: string;
  readonly channels: readonly string[];
  readonly settings: Partial<ScanSettings>;
  readonly isAlwaysShown: boolean;
  readonly stateFlag?: string;
}

export interface OmegaConfig {
  readonly primary?: { channel: string; templateLength?: Ratio; settings: Partial<ScanSettings> };
  readonly blocks: readonly OmegaBlock[];
  /** Of parents that are no section, and of keys that are neither known nor used in another's value. */
  readonly warnings: readonly string[];
}

const KEYS = [
  ...['name', 'parent', 'channel', 'channels', 'ifo', 'frametype', 'source', 'state-flag', 'always-plot'],
  ...['q-range', 'frequency-range', 'f-low', 'resample', 'duration', 'fftlength', 'search', 'max-mismatch'],
  ...['snr-threshold', 'dt', 'plot-time-durations', 'matched-filter-length'],
];

function checked<Value>(value: Value, isValid: boolean, wanted: string): Value {
  if (isValid) return value;
  throw new StrainflowError(`The value must be ${wanted}.`);
}

const itemsOf = (text: string): string[] => text.match(/[^\s,;()[\]]+(?: +[a-hj-z]\w*)?/gi) ?? [];

function length(text: string): Ratio {
  const value = parseSeconds(text);
  return checked(value, value.numerator > 0n, 'more than zero');
}

function range(text: string, least: number): [number, number] {
  const ends = itemsOf(text).map((one) => (/^(inf|nyquist)/i.test(one) ? Infinity : parseHertz(one).toNumber()));
  const isValid = ends.length === 2 && least <= ends[0] && ends[0] < ends[1];
  return checked(
    [ends[0], ends[1]],
    isValid,
    `two rising numbers from ${least} up, with decimal points, such as 4.0,150`,
  );
}

function truth(text: string): boolean {
  return checked(/^(true|yes|on|1)$/i.test(text), /^(true|yes|on|1|false|no|off|0)$/i.test(text), 'True or False');
}

/** A section's values, with their references filled in. */
class Values {
  constructor(
    private readonly section: Section,
    private readonly ifo: string | undefined,
  ) {}

  /** Undefined if the key is absent or empty. */
  get<Value>(key: string, parse: (text: string) => Value): Value | undefined {
    const lines = this.linesOf(key);
    const text = lines.map((line) => plainValue(line.text)).join(' ');
    return text === '' ? undefined : atLine(lines[0], () => within(key, () => parse(text)));
  }

  get channels(): string[] {
    const lines = [...this.linesOf('channel'), ...this.linesOf('channels')];
    return lines.flatMap((line) => atLine(line, () => parseEntries(line.text)).map(({ name }) => name));
  }

  get settings(): Partial<ScanSettings> {
    const fraction = (text: string): number => checked(+text, +text >= 0.005 && +text <= 1, 'from 0.005 to 1');
    const durations = (text: string): Ratio[] =>
      checked(itemsOf(text).map(length), itemsOf(text).length <= 6, 'up to 6 durations');
    const rate = this.get('resample', (text) => checked(parseHertz(text), !text.startsWith('-'), 'a rate'));
    const settings = {
      qrange: this.get('q-range', (text) => checked(range(text, 1), range(text, 1)[1] <= 10_000, 'up to 10000')),
      frange:
        this.get('frequency-range', (text) => range(text, 0)) ?? this.get('f-low', (text) => range(`${text},inf`, 0)),
      mismatch: this.get('max-mismatch', fraction),
      rate: rate?.equals(0) ? undefined : rate,
      duration: this.get('duration', length),
      fftLength: this.get('fftlength', length),
      search: this.get('search', length),
      maxDelay: this.get('dt', length),
      plotDurations: this.get('plot-time-durations', durations),
    };
    return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
  }

  private linesOf(key: string): Line[] {
    const lookUp = (name: string): string | undefined => {
      const own = this.section.get(name)?.map(({ text }) => plainValue(text));
      if (own || name !== 'ifo' || this.ifo) return own?.join(' ') ?? (name === 'ifo' ? this.ifo : undefined);
      throw new StrainflowError('%(IFO)s has no value. Give the detector as ifo, such as H1, or name the target.');
    };
    return (this.section.get(key) ?? []).map((line) => ({ ...line, text: interpolate(line, lookUp) }));
  }
}

function parseConfig(text: string, ifo = onlyDetectorIn(text)): OmegaConfig {
  const sections = parseIni(linesOf(text));
  const values = new Map(Array.from(sections, ([key, section]) => [key, new Values(section, ifo)]));
  const titleOf = (key: string): string => values.get(key)?.get('name', String) ?? key;
  let primary: OmegaConfig['primary'];
  const blocks: OmegaBlock[] = [];
  const orphans: string[] = [];
  for (const [key, own] of values) {
    const { channels, settings } = own;
    if (key.toLowerCase() === 'primary') {
      if (channels.length !== 1) throw new StrainflowError(`[${key}] must name one channel, as 'channel = NAME'.`);
      primary = { channel: channels[0], templateLength: own.get('matched-filter-length', length), settings };
    } else if (channels.length > 0) {
      const parent = own.get('parent', String) ?? key;
      if (!values.has(parent))
        orphans.push(`The parent '${parent}' of [${key}] is no section. ${suggest(parent, values.keys())}`);
      const isAlwaysShown = own.get('always-plot', truth) ?? false;
      blocks.push({
        name: titleOf(parent),
        channels,
        settings,
        isAlwaysShown,
        stateFlag: own.get('state-flag', String),
      });
    }
  }
  if (!primary && blocks.length === 0)
    throw new StrainflowError("No section lists channels. Give one a 'channels =' key.");
  const lower = text.toLowerCase();
  const warnings = [...new Set([...sections.values()].flatMap((section) => [...section.keys()]))]
    .filter((key) => !KEYS.includes(key))
    .slice(0, 100)
    .filter((key) => !lower.includes(`%(${key})s`))
    .map((key) => `The config's key '${key}' is not known, and has no effect. ${suggest(key, KEYS)}`);
  return { primary, blocks, warnings: [...orphans, ...warnings] };
}

/** The blocks of all the files, and the last `primary`. `ifo` fills `%(IFO)s`; by default a file's one detector does. */
export async function readOmegaConfig(paths: readonly string[], ifo?: string): Promise<OmegaConfig> {
  const files = await Promise.all(paths.map((path) => parseTextFile(path, (text) => parseConfig(text, ifo))));
  return {
    primary: files.findLast(({ primary }) => primary)?.primary,
    blocks: files.flatMap(({ blocks }) => blocks),
    warnings: files.flatMap(({ warnings }) => warnings),
  };
}
