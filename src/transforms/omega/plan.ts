// The options of an omega scan, and what they make of each channel.
import { z } from 'zod';
import { channelMatcher, isGlob } from '../../core/element/channels.js';
import { gpsTime, hertz, inputPath, sampleRate, seconds, textList } from '../../core/element/options.js';
import { withValues } from '../../core/element/parse-options.js';
import { listNames } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import type { OmegaBlock, OmegaConfig, ScanSettings } from '../../formats/channel-list/omega.js';
import { exclude } from '../support/exclude.js';
import { frange, qTilingOptions } from '../transients/q-options.js';

const DEFAULTS: ScanSettings = {
  qrange: [4, 64],
  frange: [4, Infinity],
  mismatch: 0.2,
  duration: Ratio.of(64),
  fftLength: Ratio.of(8),
  search: Ratio.of(1, 2),
  maxDelay: Ratio.of(1, 10),
  plotDurations: [1, 4, 16].map((length) => Ratio.of(length)),
};

/** Each takes the place of the config's value. */
const settingOptions = {
  qrange: qTilingOptions.qrange.unwrap().optional().describe('The lowest and highest Q. Default: [4, 64].'),
  frange: frange.optional().describe('The band, which is cut to what each rate allows. Default: from 4 Hz up.'),
  mismatch: qTilingOptions.mismatch.unwrap().optional().describe('The most energy lost between tiles. Default: 0.2.'),
  rate: sampleRate('Faster channels are first resampled to this.').optional(),
  duration: seconds('The data around `gps` that is scanned, with 1 s more on each side. Default: 64.').optional(),
  fftLength: seconds('For whitening. Default: 8. It is at most a quarter of the data.').optional(),
  search: seconds('The span around `gps` in which the loudest tile is looked for. Default: 0.5.').optional(),
  maxDelay: seconds('The most by which a channel may lead or follow the target. Default: 0.1.').optional(),
  plotDurations: z
    .array(seconds('The span of a picture.'))
    .min(1)
    .max(6)
    .optional()
    .describe('The spans of the pictures, in seconds. Default: [1, 4, 16].'),
};

export const options = z.strictObject({
  gps: gpsTime('The time to look at.'),
  target: z
    .string()
    .min(1)
    .optional()
    .describe("The channel that the others are compared with. Default: the config's `primary`, or else none."),
  config: inputPath(
    textList("gwdetchar's INI files of the channels and their settings. Default: all channels. Options overrule it."),
  ).optional(),
  ifo: z
    .string()
    .regex(/^\w+$/, 'Give the prefix alone, such as H1.')
    .optional()
    .describe("What `%(IFO)s` stands for in the config. Default: the target's detector, or the file's only one."),
  exclude,
  falseAlarmRate: hertz('A channel is shown if white noise has as loud a tile less often than this.').prefault(
    3.171e-8,
  ),
  templateLength: seconds("How much of the target's whitened data is correlated. Default: 0.5.").optional(),
  maxPictures: z.int().min(0).max(200).default(24).describe('The most channels that are drawn, the best ranked first.'),
  ...settingOptions,
});

/** `loadedConfig` is what the files of `config` hold. */
export type OmegaOptions = z.output<typeof options> & { readonly loadedConfig?: OmegaConfig };

export async function loadConfig(given: OmegaOptions): Promise<OmegaOptions> {
  if (!given.config) return given;
  const { readOmegaConfig } = await import('../../formats/channel-list/omega.js');
  const ifo = given.ifo ?? /^(\w+):/.exec(given.target ?? '')?.[1];
  return withValues(given, { loadedConfig: await readOmegaConfig(given.config, ifo) });
}

/** Data is taken so far from the time, on either side. */
export function reachOf({ duration }: ScanSettings): Ratio {
  return duration.over(2).plus(1);
}

export class Plan {
  readonly target: string | undefined;
  private readonly blocks: { block: OmegaBlock; matches: (name: string) => boolean }[];
  private readonly isExcluded: (name: string) => boolean;

  constructor(readonly options: OmegaOptions) {
    const { primary, blocks = [] } = options.loadedConfig ?? {};
    this.target = options.target ?? primary?.channel;
    this.blocks = blocks.map((block) => ({ block, matches: channelMatcher(block.channels) }));
    this.isExcluded = channelMatcher(options.exclude ?? []);
  }

  /** The names and globs that the config asks for. */
  get listed(): string[] {
    return [...new Set(this.blocks.flatMap(({ block }) => block.channels))].filter((name) => !this.isExcluded(name));
  }

  /** The most that any channel's data reaches from the time. */
  get reach(): Ratio {
    const all = this.blocks.map(({ block }) => this.settingsFrom(block.settings));
    return [...all, this.settingsOf(this.target ?? ''), this.template.settings]
      .map(reachOf)
      .reduce((a, b) => Ratio.max(a, b));
  }

  /** How the target is prepared for the correlation. */
  get template(): { length: Ratio; settings: ScanSettings } {
    const { primary } = this.options.loadedConfig ?? {};
    const length = this.options.templateLength ?? primary?.templateLength ?? Ratio.of(1, 2);
    return { length, settings: primary ? this.settingsFrom(primary.settings) : this.settingsOf(this.target ?? '') };
  }

  get warnings(): string[] {
    const flags = new Set(this.blocks.flatMap(({ block }) => block.stateFlag ?? []));
    const unasked = `The config's state flags are not looked up, so every block is scanned: ${listNames(flags, 3)}.`;
    return [...(this.options.loadedConfig?.warnings ?? []), ...(flags.size > 0 ? [unasked] : [])];
  }

  isTaken(name: string): boolean {
    if (name === this.target) return true;
    return !this.isExcluded(name) && (this.blocks.length === 0 || this.blockOf(name) !== undefined);
  }

  /** The names and globs of the config that none of the channels has. */
  missingFrom(channels: ReadonlySet<string>): string[] {
    return this.listed.filter((one) => !(isGlob(one) ? [...channels].some(channelMatcher([one])) : channels.has(one)));
  }

  /** The first that lists the channel. */
  blockOf(name: string): OmegaBlock | undefined {
    return this.blocks.find(({ matches }) => matches(name))?.block;
  }

  settingsOf(name: string): ScanSettings {
    return this.settingsFrom(this.blockOf(name)?.settings ?? this.options.loadedConfig?.primary?.settings);
  }

  private settingsFrom(configured: Partial<ScanSettings> | undefined): ScanSettings {
    const given = Object.entries(this.options).filter(([key, value]) => key in settingOptions && value !== undefined);
    return { ...DEFAULTS, ...configured, ...Object.fromEntries(given) };
  }
}
