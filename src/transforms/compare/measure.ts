// What the scans of the good time and the bad show, for the channels that this run sees.
import { FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { rounded } from '../../core/text.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { ChanceCoherence, effectiveAverages, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { dot } from '../../dsp/statistics.js';
import type { WelchPlan } from '../../dsp/welch.js';
import { makeWindow } from '../../dsp/windows.js';
import { densityUnit } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { meanOf } from '../bruco/evidence.js';
import { faultOf } from '../bruco/measure.js';
import type { Scan, Scanned } from '../bruco/scan.js';
import type { CrossSpectra } from '../coherence/cross-spectra.js';
import type { Reference } from '../coherence/cross-sums.js';
import { sensemonGain, strainRange } from '../range/gain.js';
import { binsOf, type ChangedBand, changedBands } from './bands.js';
import type { Blocks } from './blocks.js';
import { Contrasts } from './contrast.js';
import { type CouplingChange, couplingChange, type Paired, type WeightedBand } from './couplings.js';
import type { BandChange, ComparedTime, ComparisonData, TIMES } from './data.js';

/** The scan of one of the two times. */
export interface TimeScan {
  readonly name: (typeof TIMES)[number];
  readonly times: SegmentList;
  readonly scan: Scan;
  readonly blocks: Blocks;
}

interface Settings {
  readonly target: string;
  readonly falseAlarm: number;
  readonly minChange: number;
}

// With fewer FFT segments there are too few blocks for their scatter to mean anything.
const FEWEST_SEGMENTS = 16;

/** Undefined if the time cannot support an answer. */
function comparedTime(
  { name, times, scan }: TimeScan,
  target: string,
  whole: Segment,
  context: Context,
): ComparedTime | undefined {
  const { psd, df, unit = '', averages = 0 } = scan.sums.flush(true, context) ?? {};
  if (!scan.sums.reference) return undefined;
  const loudSpans = new SegmentList(scan.times.loudTimes(scan.overlaps));
  if (!psd || !df || averages < FEWEST_SEGMENTS) {
    const { length, hop, rate } = scan.sums.reference.plan;
    const needed = rounded((length + (FEWEST_SEGMENTS - 1) * hop) / rate);
    const loud = loudSpans.extent ? `, once ${loudSpans.duration.toString()} s of loud times are left out` : '';
    const cause = times.intersection([whole]).extent
      ? `holds ${averages} FFT segments of ${target}${loud}, and ${FEWEST_SEGMENTS} are needed. Give it at least ${needed} s of data, or shorten fftLength`
      : `lies outside the data, which covers ${describeSpan(whole)}. Check its times`;
    return void context.lacksData(`The ${name} time ${cause}.`);
  }
  if (psd.every((power, bin) => bin < FIRST_SOUND_BIN || power === 0)) {
    return void context.lacksData(`The target ${target} is a ${FLAT} in the ${name} time. Choose another time.`);
  }
  const spans = new SegmentList(scan.times.keptRuns()).difference(loudSpans);
  const about = { name: target, df, averages, unit: densityUnit(unit, 'psd'), quantity: 'psd' };
  return {
    psd: new FrequencySeries(psd, { ...about, epoch: spans.extent?.start }),
    effectiveAverages: effectiveAverages(averages, scan.overlaps),
    spans: spans.segments,
    loudSpans: loudSpans.segments,
    loudShare: scan.levels.loudShare(),
  };
}

/** The number of neighbouring bins whose powers scatter together. It is about 2 for a Hann window. */
function spreadOf({ window, length }: WelchPlan): number {
  const squares = makeWindow(window, length).map((weight) => weight ** 2);
  return (length * dot(squares, squares)) / squares.reduce((sum, square) => sum + square, 0) ** 2;
}

/** A band is whitened by the time in which it is quieter, so that its slope does not count, but its change does. */
function weightedBand(band: ChangedBand, good: FrequencySeries, bad: FrequencySeries, spread: number): WeightedBand {
  const bins = binsOf(band);
  const weights = (band.level > 0 ? good : bad).data.slice(band.from, band.to).map((power) => 1 / power);
  const change = bins.reduce((sum, bin, at) => sum + (bad.data[bin] - good.data[bin]) * weights[at], 0);
  return { bins, weights, spread, change };
}

function describedBands(
  bands: readonly ChangedBand[],
  good: FrequencySeries,
  bad: FrequencySeries,
): Omit<BandChange, 'couplings'>[] {
  const { frequencies } = bad;
  const range = strainRange(good) && strainRange(bad);
  const gainOf = sensemonGain(bad);
  return bands.map((band) => {
    const bins = binsOf(band);
    const excess = (bin: number): number => Math.sign(band.level) * Math.log(bad.data[bin] / good.data[bin]);
    const cuts = bins.map((bin) => ({ bin, share: 1 - good.data[bin] / bad.data[bin] }));
    return {
      low: frequencies[band.from] - frequencies[1] / 2,
      high: frequencies[band.to - 1] + frequencies[1] / 2,
      frequency: frequencies[bins.reduce((best, bin) => (excess(bin) > excess(best) ? bin : best))],
      ratio: meanOf(bins, (bin) => Math.exp(excess(bin))) ** (Math.sign(band.level) / 2),
      chance: band.chance,
      isSignificant: band.isSignificant,
      rangeLost: range ? range * gainOf(cuts) : NaN,
    };
  });
}

function pairedOf(spectra: CrossSpectra, overlaps: readonly number[]): Paired {
  const chance = new ChanceCoherence(spectra.averages, overlaps);
  return { coherence: spectra.coherence(), target: spectra.referencePsd(), witness: spectra.psd(), chance };
}

type Witnesses = Pick<ComparisonData, 'channels' | 'skipped' | 'unsafe'> & { couplings: CouplingChange[][] };

/** A shard does not know how many channels there are, so it keeps what would pass if each were alone. */
function witnessesOf(scans: readonly TimeScan[], bands: readonly WeightedBand[], falseAlarm: number): Witnesses {
  const [good, bad] = scans.map(({ scan }) => scan);
  const skipped = new Map(good.sums.witnesses.state.refused);
  const ends = new Map<string, number>();
  const later = bad.channels();
  for (const earlier of good.channels()) {
    const pair = [earlier, later.next().value as Scanned];
    // A channel that is flat in only one of the times, as of a machine that was switched on, may well be the cause.
    const faults = pair.map((scanned) => faultOf({ ...scanned, isFlat: false }));
    const at = faults.findIndex(Boolean);
    if (at >= 0) skipped.set(earlier.name, `${faults[at]} in the ${scans[at].name} time`);
    else if (pair.every(({ isFlat }) => isFlat)) skipped.set(earlier.name, FLAT);
    else ends.set(earlier.name, earlier.end);
  }
  // A channel that is coherent everywhere in only one of the times is what has changed, and no copy.
  const [unsafeBefore, unsafeAfter] = [good, bad].map(({ log }) => log.all().unsafe);
  const unsafe = unsafeBefore.filter((name) => unsafeAfter.includes(name));
  const channels = [...ends.keys()];
  const couplings = bands.map((): CouplingChange[] => []);
  const [overlapsBefore, overlapsAfter] = [good, bad].map(({ dependence }) => dependence);
  const laterSpectra = bad.sums.spectra();
  for (const earlier of bands.length > 0 ? good.sums.spectra() : []) {
    const { name } = earlier;
    const next = laterSpectra.next().value as CrossSpectra;
    if (skipped.has(name) || unsafe.includes(name)) continue;
    const before = pairedOf(earlier, overlapsBefore);
    const after = pairedOf(next, overlapsAfter);
    const end = ends.get(name) as number;
    for (const [at, band] of bands.entries()) {
      const bins = band.bins.filter((bin) => bin < end);
      const change = bins.length > 0 ? couplingChange(name, before, after, { ...band, bins }) : undefined;
      if (change && change.chance < falseAlarm) couplings[at].push(change);
    }
  }
  return { channels, skipped, unsafe, couplings };
}

/** `scans` are of the good time and the bad, and `whole` is the stream's span. */
export function measure(
  scans: readonly TimeScan[],
  settings: Settings,
  whole: Segment,
  context: Context,
): ComparisonData | undefined {
  const [good, bad] = scans.map((scan) => comparedTime(scan, settings.target, whole, context));
  if (!good || !bad) return undefined;
  const { plan } = scans[0].scan.sums.reference as Reference;
  const [before, after] = [good, bad].map((time, at) => ({
    blocks: scans[at].blocks.state.blocks,
    averages: time.effectiveAverages,
  }));
  const contrasts = new Contrasts(before, after, spreadOf(plan));
  const { bands, trials, threshold } = changedBands(contrasts, Math.ceil(plan.length / 2), settings);
  if (trials === 0)
    return void context.lacksData('The FFT is too short for any bin to be tried. Make fftLength longer.');
  const weighted = bands.map((band) => weightedBand(band, good.psd, bad.psd, contrasts.spread));
  const { falseAlarm } = settings;
  const { couplings, ...witnesses } = witnessesOf(scans, weighted, falseAlarm);
  const changes = describedBands(bands, good.psd, bad.psd).map((band, at) => ({
    ...band,
    couplings: couplings[at],
  }));
  return { good, bad, threshold, trials, falseAlarm, changes, ...witnesses };
}
