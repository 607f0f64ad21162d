// The couplings that a sliding or exponential scan has seen over its whole run.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { ChanceCoherence } from '../../dsp/chance-coherence.js';
import { chancePerTrial, type Evidence } from './evidence.js';
import type { Conclusions, Finding } from './findings.js';

/** One witness's coupling in one band, for as long as outputs in a row have found it. */
export interface Episode
  extends Segment, Pick<Finding, 'kind' | 'low' | 'high' | 'frequency' | 'channel' | 'coherence'> {
  /** True if the latest output has it. */
  readonly isCurrent: boolean;
}

const MAX_EPISODES = 200;

/** A run has many outputs, so a finding begins an episode only if chance would give it this much more rarely. */
const CAUTION = 1000;

/**
 * The episodes after one more output. A coupling is placed at the middles of the windows that show it, or from the start
 * if a window that reaches back to it does.
 */
export function withOutput(
  episodes: readonly Episode[],
  window: Segment &
    Pick<Conclusions, 'findings'> & { channels: readonly string[]; averages: Float64Array; falseAlarm: number },
  { trials, overlaps }: Evidence,
  isFirst: boolean,
): Episode[] {
  const { findings, channels, averages, falseAlarm } = window;
  const chance = chancePerTrial(falseAlarm / CAUTION, trials);
  const sure = findings.filter(
    ({ channel, coherence }) =>
      coherence > new ChanceCoherence(averages[channels.indexOf(channel)], overlaps).level(chance),
  );
  const middle = window.start.plus(window.end).over(2);
  const continues = (episode: Episode, { channel, witnesses, low, high }: Finding): boolean =>
    episode.isCurrent &&
    [channel, ...witnesses].includes(episode.channel) &&
    low <= episode.high &&
    episode.low <= high;
  const updated = episodes.map((episode): Episode => {
    const [finding] = findings.filter((one) => continues(episode, one));
    if (!finding) return { ...episode, isCurrent: false };
    const { kind, low, high, frequency, coherence } = finding.coherence > episode.coherence ? finding : episode;
    return { ...episode, kind, low, high, frequency, coherence, end: Ratio.max(episode.end, middle) };
  });
  const begun = sure
    .filter((finding) => !episodes.some((episode) => continues(episode, finding)))
    .map(({ kind, low, high, frequency, channel, coherence }) => {
      return {
        kind,
        low,
        high,
        frequency,
        channel,
        coherence,
        start: isFirst ? window.start : middle,
        end: middle,
        isCurrent: true,
      };
    });
  const all = [...updated, ...begun];
  const surplus = new Set(all.filter(({ isCurrent }) => !isCurrent).slice(0, Math.max(0, all.length - MAX_EPISODES)));
  return all.filter((episode) => !surplus.has(episode));
}
