// An omega scan in words.
import { rounded } from '../../core/text.js';
import { toUtc } from '../../core/time/gps.js';
import { counted } from '../bruco/words.js';
import type { OmegaData, ScannedChannel } from './data.js';

const LISTED = 10;

export function tileOf({ snr, frequency, q }: ScannedChannel): string {
  return `SNR ${rounded(snr)} at ${rounded(frequency, 4)} Hz, Q ${rounded(q)}`;
}

/** '' for the target, and without one. */
export function likenessOf({ channel, correlation, delay }: ScannedChannel, target: string): string {
  if (channel === target || Number.isNaN(correlation)) return '';
  return `; correlation ${rounded(correlation)} at ${rounded(Math.round(1e4 * delay) / 10)} ms`;
}

export function verdict({ gps, channels, threshold, target }: OmegaData): string {
  const { length } = channels.filter(({ falseAlarmRate }) => falseAlarmRate < threshold);
  const isCompared = channels.some(({ correlation }) => !Number.isNaN(correlation));
  return (
    `At GPS ${gps.toString()} (${toUtc(gps)}), ${length} of ${counted(channels.length, 'channel')} ` +
    `${length === 1 ? 'has' : 'have'} a tile with a false-alarm rate under ${rounded(threshold)} Hz.` +
    (length > 1 ? ` They are ranked by ${isCompared ? `their likeness to ${target}` : 'SNR'}.` : '')
  );
}

export function doubtsOf({ target, channels, threshold }: OmegaData): string[] {
  if (target === '' || channels.length === 0) return [];
  const own = channels.find(({ channel }) => channel === target);
  if (!own) return [`The target ${target} cannot be scanned, so nothing is compared with it.`];
  if (own.falseAlarmRate < threshold) return [];
  return [`The target ${target} has no significant tile at this time, so a likeness to it means little.`];
}

export function summaryOf(data: OmegaData): string[] {
  const shown = data.channels.filter(({ isShown }) => isShown);
  const lines = shown.slice(0, LISTED).map((one) => {
    const remark = one.falseAlarmRate < data.threshold ? '' : ' (not significant)';
    return `${one.channel}: ${tileOf(one)}${remark}${likenessOf(one, data.target)}.`;
  });
  const more = shown.length - lines.length;
  return [verdict(data), ...lines, ...(more > 0 ? [`The table has ${counted(more, 'more channel')}.`] : [])];
}
