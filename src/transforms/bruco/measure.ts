// What a scan's sums show, before any conclusion is drawn from them.
import { FLAT } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import type { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { ChanceCoherence, FIRST_SOUND_BIN } from '../../dsp/chance-coherence.js';
import { densityUnit } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { NO_SHARED_FFT_SEGMENT } from '../coherence/cross-spectra.js';
import type { Reference } from '../coherence/cross-sums.js';
import { coarsen, emptyRows, stepFor } from './curves.js';
import type { Measured } from './data.js';
import { chancePerTrial, type Evidence } from './evidence.js';
import { fftLengthFor } from './fft-length.js';
import type { TargetLevels } from './levels.js';
import { type Region, regionsOf } from './regions.js';
import type { Scan, Scanned, ScanOptions } from './scan.js';
import { emptyTop, offerAll } from './top.js';

export interface MeasureOptions extends Pick<ScanOptions, 'outliers' | 'limits' | 'averagingTime'> {
  readonly target: string;
  readonly topN: number;
  readonly falseAlarm: number;
  readonly curveBins?: number;
  /** Names that a channel list asks for. */
  readonly listed: readonly string[];
  /** Set if the FFT length is the scan's to choose. */
  readonly choosesLength: boolean;
}

// A scan is made again if its loud FFT segments carry this share of a band's power, or if it left out this share of all
// FFT segments for no reason. Both happen when the usual level was not yet known. An FFT segment that
// is within a factor of 2 of the limit could fall on either side of it, and is not worth the time of another scan.
const RESCAN = { loud: 0.03, lost: 0.05 };

/** Whether a scan would be worth making again, with the limits that it has now found. */
export function hasMisjudged(levels: TargetLevels): boolean {
  const { limits } = levels;
  const clear = { ...limits, loud: limits.loud.map((level) => level + 1) };
  return levels.state.discarded > 0 || levels.loudShare(clear) > RESCAN.loud || levels.lostShare(limits) > RESCAN.lost;
}

function rescanOf({ levels, sums }: Scan, given: MeasureOptions, fftLength: Ratio): Evidence['rescan'] {
  if (given.averagingTime || given.limits) return undefined;
  const { track, plan } = sums.reference as Reference;
  const { longest } = (sums.reference as Reference).windows;
  const suited = given.choosesLength ? fftLengthFor(track.grid.rate, levels.state.seen * plan.hop, longest) : fftLength;
  if (fftLength.isBelow(suited)) return { fftLength: suited };
  return given.outliers === 'drop' && hasMisjudged(levels) ? { fftLength, limits: levels.limits } : undefined;
}

export function faultOf({ averages, isFlat }: Scanned): string | undefined {
  if (averages === 0) return NO_SHARED_FFT_SEGMENT;
  if (isFlat) return FLAT;
  // A single FFT segment is fully coherent with anything.
  return averages < 2 ? 'unanalysed: it has only one segment' : undefined;
}

/** What the channels that this run sees have shown so far. */
export function measure(
  scan: Scan,
  given: MeasureOptions,
  whole: Segment,
  final: boolean,
  context: Context,
): (Omit<Measured, 'excluded' | 'episodes'> & { evidence: Evidence }) | undefined {
  const reference = scan.sums.flush(final, context);
  if (final && scan.levels.state.discarded > 0 && (reference?.averages ?? 0) < 2) {
    context.lacksData(
      `Nearly all of ${given.target} is left out, as loud or as coming before its usual level was known. ` +
        "Read it from files, which can be read twice, or set outliers to 'keep'.",
    );
  }
  if (!reference) return undefined;
  const { psd, df, unit, averages } = reference;
  const { target: name, topN, falseAlarm, listed, curveBins } = given;
  const runs = scan.times.keptRuns();
  const loudTimes = scan.times.loudTimes(scan.overlaps);
  const [oldest = whole] = new SegmentList([...runs, ...loudTimes]);
  const span = { start: given.averagingTime ? oldest.start : whole.start, end: whole.end };
  if (psd.length <= FIRST_SOUND_BIN + 1)
    context.warn('The FFT is too short for any bin to be tried. Make fftLength longer.');
  if (psd.every((power) => power === 0)) context.warn(`The target ${name} is a ${FLAT}: nothing is coherent with it.`);
  const about = { name, df, averages, unit: densityUnit(unit, 'psd'), quantity: 'psd', epoch: span.start };
  const top = emptyTop(psd.length, topN);
  const skipped = new Map(scan.sums.witnesses.state.refused);
  const overlaps = scan.dependence;
  const usable: Scanned[] = [];
  for (const scanned of scan.channels()) {
    const fault = faultOf(scanned);
    if (fault) skipped.set(scanned.name, fault);
    else usable.push(scanned);
  }
  const step = stepFor(usable.length, psd.length, curveBins);
  const rows = emptyRows(usable.length, psd.length, step);
  const channels = [] as string[];
  const counts = [] as number[];
  const regions = [] as Region[][];
  let trials = 0;
  for (const scanned of usable) {
    const { end } = scanned;
    const coherence = scanned.coherence();
    offerAll(top, coherence, channels.length);
    coarsen(coherence, step, rows[channels.length]);
    channels.push(scanned.name);
    counts.push(scanned.averages);
    const tried = Math.max(0, end - FIRST_SOUND_BIN);
    trials += tried;
    // A shard does not know how many channels there are, so it keeps what would pass if this one were alone.
    const chance = new ChanceCoherence(scanned.averages, overlaps);
    regions.push(regionsOf({ ...scanned, coherence }, chance, chancePerTrial(falseAlarm, tried)));
  }
  const { interims, unsafe } = scan.log.all();
  return {
    ...span,
    target: new FrequencySeries(psd, about),
    channels,
    top,
    skipped,
    unsafe,
    falseAlarm,
    loudTimes,
    spans: [...new SegmentList(runs).difference(loudTimes)],
    loudShare: scan.levels.loudShare(),
    quietShare: scan.levels.quietShare(),
    curves: { step, rows },
    averages: Float64Array.from(counts),
    evidence: {
      interims,
      regions: regions.flat(),
      trials,
      overlaps,
      listed,
      runs,
      curveBins,
      fftLength: df.inverse(),
      rescan: rescanOf(scan, given, df.inverse()),
      forgets: given.averagingTime !== undefined,
    },
  };
}
