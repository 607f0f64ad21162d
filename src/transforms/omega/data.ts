// What an omega scan finds, as plain data, and how the scans of different channels join.
import { NOT_IN_DATA } from '../../core/element/channels.js';
import type { Offset } from '../../core/time/ratio.js';

/** One channel of an omega scan: its loudest tile near the time, and its likeness to the target. */
export interface ScannedChannel {
  /** Its name. */
  readonly channel: string;
  /** The title of its block in the config, or ''. */
  readonly block: string;
  /** Of the tile, in GPS seconds. */
  readonly time: number;
  /** In hertz. */
  readonly frequency: number;
  /** The tile's quality factor. */
  readonly q: number;
  /** Over the median of its row. */
  readonly energy: number;
  /** The root of twice the energy. */
  readonly snr: number;
  /** In hertz: how often white noise has so loud a tile. */
  readonly falseAlarmRate: number;
  /** The SNR with which the target's whitened data is found in its own. NaN if it is not shown, or there is no target. */
  readonly correlation: number;
  /** Seconds by which it then follows the target. */
  readonly delay: number;
  /** Seconds of unbroken data that were scanned. */
  readonly duration: number;
  /** True if it is significant, or is the target, or its block is always shown. */
  readonly isShown: boolean;
}

export const PICTURE = { times: 200, frequencies: 80 };

/** The energies around the time, in the plane of the loudest tile. */
export interface Picture {
  readonly channel: string;
  /** In seconds. */
  readonly duration: number;
  /** In hertz. The frequencies between are in equal ratios. */
  readonly low: number;
  readonly high: number;
  /** `[time, frequency]`, with NaN where there is no clean data. */
  readonly values: Float64Array;
}

export interface OmegaData {
  readonly gps: Offset;
  /** '' for none. */
  readonly target: string;
  /** In hertz. */
  readonly threshold: number;
  readonly maxPictures: number;
  /** In order of rank. */
  readonly channels: readonly ScannedChannel[];
  readonly pictures: readonly Picture[];
  readonly skipped: ReadonlyMap<string, string>;
}

/** The target comes first, then those that are shown. They go by their correlation or, if there is none, their SNR. */
export function ranked(channels: readonly ScannedChannel[], target: string): ScannedChannel[] {
  return channels.toSorted(
    (a, b) =>
      Number(b.channel === target) - Number(a.channel === target) ||
      Number(b.isShown) - Number(a.isShown) ||
      b.correlation - a.correlation ||
      b.snr - a.snr ||
      (a.channel < b.channel ? -1 : 1),
  );
}

export function drawnOf({ channels, maxPictures }: Pick<OmegaData, 'channels' | 'maxPictures'>): ScannedChannel[] {
  return channels.filter(({ isShown }) => isShown).slice(0, maxPictures);
}

/** Every part has the target, and takes the channels of the others for missing. */
export function mergeData(parts: readonly OmegaData[]): OmegaData {
  const [first] = parts;
  const all = new Map(parts.flatMap(({ channels }) => channels.map((one) => [one.channel, one] as const)));
  const channels = ranked([...all.values()], first.target);
  const picturesOf = ({ channel }: ScannedChannel): Picture[] =>
    parts.map(({ pictures }) => pictures.filter((one) => one.channel === channel)).find(({ length }) => length > 0) ??
    [];
  const skipped = parts
    .flatMap((part) => [...part.skipped])
    .filter(([name, reason]) => reason !== NOT_IN_DATA || parts.every((part) => part.skipped.get(name) === reason))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    ...first,
    channels,
    pictures: drawnOf({ ...first, channels }).flatMap(picturesOf),
    skipped: new Map(skipped),
  };
}
