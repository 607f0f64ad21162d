// The exact multiple coherence, from a second pass over the target and the witnesses of its findings.
import type { Accumulator } from '../../core/element/accumulate.js';
import type { Context } from '../../core/element/context.js';
import { filterChannels } from '../../core/stream/frame.js';
import { firstWhere } from '../../dsp/arrays.js';
import { addOuterProduct, multipleCoherenceOf } from '../../dsp/multiple-coherence.js';
import { fftSegmentSpectrum } from '../coherence/alignment.js';
import { type CrossOptions, CrossSums, type FftSegment, type Reference } from '../coherence/cross-sums.js';
import type { BrucoData } from './data.js';
import { type Evidence, SumHistory } from './evidence.js';
import { totalGainOf, witnessesByBin } from './findings.js';

/** What the pass needs to know of the first. */
export interface SecondPass {
  readonly data: BrucoData;
  readonly evidence: Evidence;
}

/** The channels that it reads. */
export function channelsOfPass({ data }: SecondPass): string[] {
  const shared = [...witnessesByBin(data.findings, data.target).values()].filter((names) => names.length > 1);
  return [data.target.name, ...new Set(shared.flat())];
}

/** Gives the first pass's data with its multiple coherence made exact, or as it is if the data has changed since. */
export function secondPass(
  pass: SecondPass,
  options: Omit<CrossOptions, 'reference' | 'method'>,
): { add: Accumulator['add']; finish(context: Context): BrucoData } {
  const { data, evidence } = pass;
  const names = new Set(channelsOfPass(pass));
  const bins = [...witnessesByBin(data.findings, data.target)]
    .filter(([, witnesses]) => witnesses.length > 1)
    .map(([bin, witnesses]) => ({ bin, witnesses, sums: new Float64Array(2 * (witnesses.length + 1) ** 2) }));
  let count = 0;

  const addSegment = ({ start, spectrum }: FftSegment): void => {
    const { track, plan } = cross.reference as Reference;
    const time = track.grid.timeAt(start);
    const end = track.grid.timeAt(start + plan.length);
    const { runs } = evidence;
    const run = runs.at(firstWhere(runs.length, (at) => !runs[at].end.isBelow(end)));
    if (!run || time.isBelow(run.start)) return;
    count++;
    const spectra = new Map(
      Array.from(cross.witnesses, ([name, { state }]) => [
        name,
        fftSegmentSpectrum(state.track, time, evidence.fftLength, plan.window),
      ]),
    );
    for (const { bin, witnesses, sums } of bins) {
      const values = new Float64Array(2 * witnesses.length + 2);
      // A witness explains nothing where it has a gap, or past its Nyquist frequency.
      for (const [at, own] of [...witnesses.map((name) => spectra.get(name)), spectrum].entries()) {
        if (!own || bin >= own.length / 2) continue;
        values[2 * at] = own[bin];
        values[2 * at + 1] = own[own.length / 2 + bin];
      }
      addOuterProduct(sums, values);
    }
  };
  const settings = { ...options, reference: data.target.name, method: 'mean', fftLength: evidence.fftLength } as const;
  const cross = new CrossSums(settings, (batch) => batch.forEach(addSegment));

  return {
    add: (frame, context) =>
      cross.add(
        filterChannels(frame, (name) => names.has(name)),
        context,
      ),
    finish(context): BrucoData {
      cross.flush(true, context);
      if (count !== data.target.averages || cross.witnesses.size < names.size - 1) return data;
      const multipleCoherence = data.multipleCoherence.slice();
      const history = new SumHistory(evidence);
      for (const { bin, witnesses, sums } of bins) {
        // A witness with gaps explains more of its own FFT segments than of them all.
        const alone = witnesses.map((channel) => history.past({ channel, bin }).at(-1)?.coherence ?? 0);
        multipleCoherence[bin] = Math.max(multipleCoherenceOf(sums), ...alone);
      }
      return { ...data, multipleCoherence, isExact: true, totalGain: totalGainOf({ ...data, multipleCoherence }) };
    },
  };
}
