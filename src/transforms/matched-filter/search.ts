// The matched filter along one stretch of data.
import { type Block, blocks } from '../../core/element/blocks.js';
import { leadInOf, leadInOfSeries, withLeadIn } from '../../core/element/lead-in.js';
import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { stateOf } from '../../core/state/state.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import { Ratio } from '../../core/time/ratio.js';
import { cached } from '../../dsp/cache.js';
import type { Convolver } from '../../dsp/convolve.js';
import { MatchedFilter, reweighted } from '../../dsp/matched-filter.js';
import { median } from '../../dsp/statistics.js';
import { faded } from '../../dsp/whitening.js';
import type { Report } from '../support/event-table.js';
import type { Searched } from '../transients/searched.js';
import type { Template } from './template.js';

export const columns = { time: 's', frequency: 'Hz', snr: '', chi_squared: '', reweighted_snr: '', channel: '' };

export interface SearchOptions {
  readonly snr: number;
  readonly clusterWindow: Ratio;
  readonly fduration: Ratio;
  readonly stride: Ratio;
}

export interface Listeners {
  readonly report: Report<keyof typeof columns>;
  readonly searched: Searched;
  /** The noise in a block is far from what the spectrum says. */
  readonly onMisfit: (channel: string) => void;
}

/** The loudest sample of a cluster so far. `index` counts from the start of the stretch. */
interface Peak {
  readonly index: number;
  readonly snr: number;
  readonly frequency: number;
  readonly chiSquared: number;
}

// The bands of the χ² test.
const BANDS = 8;
// The median SNR of Gaussian noise, the factor by which a block's may differ from it, and the independent samples that
// are needed to tell.
const USUAL = { snr: Math.sqrt(2 * Math.LN2), factor: 1.6, samples: 100 };

const NOT_SEARCHED = 'unanalysed: the template reaches past an end of the data, or the data is flat';

/** `whitenerOf` gives the whitening filter for each block, or nothing if the data is flat. */
export function search(
  stretch: Stretch,
  { polarisations, peak }: Template,
  given: SearchOptions,
  whitenerOf: (block: Block) => Convolver | undefined,
  { report, searched, onMisfit }: Listeners,
): StretchProcessor {
  const { rate, channel } = stretch;
  const half = samplesIn(given.fduration, rate, 'fduration', 2) >> 1;
  const window = samplesIn(given.clusterWindow, rate, 'clusterWindow', 0);
  const stride = samplesIn(given.stride, rate, 'stride');
  // Whitening lengthens the template by half of its filter at each end, and spoils a whole filter's length of the data.
  const length = polarisations[0].length + 2 * half - 1;
  const lead = peak + half;
  const spoilt = 2 * half;
  const filterOf = cached(
    (whitener: Convolver) => new MatchedFilter(polarisations.map((samples) => whitener.run(samples, 0, length))),
    1,
  );
  const own = { open: undefined as Peak | undefined, searchedFrom: undefined as number | undefined };
  const timeAt = (index: number): Ratio => stretch.start.plus(Ratio.of(index).over(rate));

  const close = (due: number): void => {
    if (!own.open) return;
    const { index, snr, frequency, chiSquared } = own.open;
    const time = timeAt(index).toNumber();
    const fit = { chi_squared: chiSquared, reweighted_snr: reweighted(snr, chiSquared) };
    report(timeAt(due), { time, frequency, snr, ...fit, channel });
    own.open = undefined;
  };

  /** `snrs` begin at sample `first` of the stretch, and `data` at `position`. */
  const cluster = (
    snrs: Float64Array,
    first: number,
    filter: MatchedFilter,
    data: Float64Array,
    position: number,
    due: number,
  ): void => {
    for (let at = 0; at < snrs.length; at++) {
      if (snrs[at] < given.snr) continue;
      if (own.open && first + at - own.open.index > window) close(due);
      if (own.open && snrs[at] <= own.open.snr) continue;
      // The test is costly, so it is made only for a sample that no later one of this block will replace.
      for (let next = at + 1; next <= Math.min(at + window, snrs.length - 1); next++)
        if (snrs[next] > snrs[at]) at = next;
      const chiSquared = filter.chiSquared(data, first + at - lead - position, BANDS);
      own.open = {
        index: first + at,
        snr: snrs[at],
        frequency: filter.frequencyBelow(0.5) * rate.toNumber(),
        chiSquared,
      };
    }
  };

  /** Fills in the part of a block's output in which the whole template lies in unspoilt data. */
  const searchBlock = (block: Block, whitener: Convolver, output: Float64Array): void => {
    const { samples, start, end, position, atEnd } = block;
    const filter = filterOf(whitener);
    const clearFrom = Math.max(spoilt - position, 0);
    const clearTo = samples.length - (atEnd ? spoilt : 0);
    const from = Math.max(start, spoilt - position + lead - filter.support[0]);
    const to = Math.min(end, clearTo + lead - filter.support[1] + 1);
    // A template that the whitening removes altogether has no filter.
    if (!(from < to) || !(filter.support[0] < filter.length)) return;
    const input = faded([samples], 2 * half, { lead: position, atEnd });
    const data = whitener.run(input, half, samples.length).fill(0, 0, clearFrom).fill(0, clearTo);
    const snrs = filter.snr(data, from - lead, to - from);
    output.set(snrs, from - start);
    cluster(snrs, position + from, filter, data, position, position + end);
    searched(channel, { start: timeAt((own.searchedFrom ??= position + from)), end: timeAt(position + to) });
    const independent = snrs.length * (filter.frequencyBelow(0.75) - filter.frequencyBelow(0.25));
    const misfit = Math.abs(Math.log(median(snrs) / USUAL.snr));
    if (independent >= USUAL.samples && misfit > Math.log(USUAL.factor)) onMisfit(channel);
  };

  const filtered = blocks(stretch, { stride, before: lead + half, after: length - lead + spoilt }, (block) => {
    const { samples, start, end, position, atEnd } = block;
    const output = new Float64Array(end - start).fill(NaN);
    const whitener = whitenerOf(block);
    if (whitener) searchBlock(block, whitener, output);
    else own.searchedFrom = undefined;
    const isLast = atEnd && end === samples.length;
    if (own.open && (isLast || position + end - own.open.index > window)) close(position + end);
    return output;
  });
  const processor = {
    ...filtered,
    state: stateOf({ own: { state: own }, filtered }),
    output: { unit: '', quantity: 'snr' },
    nanReason: NOT_SEARCHED,
  };
  // A cluster may have begun in the block before.
  const seconds = given.fduration.plus(given.stride).plus(given.clusterWindow.times(2));
  return withLeadIn(processor, leadInOfSeries([leadInOf(filtered), { seconds }]));
}
