// The unity-gain frequency and margins on a Bode plot.
import { rounded } from '../../core/text.js';
import type { Margin } from '../../dsp/margins.js';
import type { Mark } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import type { Style } from '../options.js';

/** A rule at the crossing that is nearest to instability. If there is none, only the legend says so. */
function crossing(
  margins: readonly Margin[],
  describe: (least: Margin) => string,
  none: string,
): Mark & { label: string } {
  const least = margins.at(0);
  if (!least) return { type: 'points', x: [], y: [], label: none, opacity: 0 };
  const others = margins.length > 1 ? ` (least of ${margins.length})` : '';
  return { type: 'rule', axis: 'x', at: least.frequency, label: describe(least) + others };
}

/** What the magnitude's panel and the phase's gain. Each loop's marks have the colour of its curve. */
export function marginMarks(loops: readonly FrequencySeries[], { feedback, frange }: Style): [Mark[], Mark[]] {
  const magnitude: Mark[] = [{ type: 'rule', axis: 'y', at: 1, color: 'grey' }];
  const phase: Mark[] = [];
  for (const [color, loop] of loops.entries()) {
    const margins = (frange ? loop.crop(...frange) : loop).margins(feedback);
    const unity = crossing(
      margins.phase,
      ({ frequency, margin }) => `Unity gain at ${rounded(frequency, 4)} Hz, phase margin ${rounded(margin)}°`,
      'The gain does not pass 1',
    );
    const critical = crossing(
      margins.gain,
      ({ frequency, margin }) => `Gain margin ${rounded(margin)} dB at ${rounded(frequency, 4)} Hz`,
      `The phase does not pass ${feedback === 'positive' ? '0°' : '180°'}`,
    );
    magnitude.push({ ...unity, color }, { ...critical, color, opacity: critical.opacity ?? 0.4, label: undefined });
    phase.push({ ...unity, color, label: undefined }, { ...critical, color, opacity: critical.opacity ?? 0.4 });
  }
  return [magnitude, phase];
}
