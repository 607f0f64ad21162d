import { StrainflowError } from '../../core/errors.js';
import { rounded } from '../../core/text.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { mean, tabulate } from '../../dsp/arrays.js';
import { ChanceCoherence } from '../../dsp/chance-coherence.js';
import { inverseSurvival, studentTails } from '../../dsp/distributions.js';
import { unwrap } from '../../dsp/elementwise.js';
import { extremes, median } from '../../dsp/statistics.js';
import type { Figure } from '../../series/figure.js';
import { binsBetween, FrequencySeries } from '../../series/frequency-series.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type NdArray, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { divideUnits } from '../../core/units.js';
import { type BinRun, runsWhere, unwrapRuns } from './coherent-runs.js';
import type { SpectralEstimate } from './estimates.js';
import { responseFigures } from './figures.js';
import { smoothedPairs, USUAL_SMOOTHING } from './smoothing.js';

interface About {
  /** The channel that drives the system. */
  readonly input: string;
  /** The channel that responds. */
  readonly output: string;
  /** `welch` or `correlation`. */
  readonly method: string;
  /** The quality counts the bins whose coherence is above this. */
  readonly coherenceThreshold: number;
  /** GPS time at which the data began. */
  readonly epoch: Offset;
  /** The bins over which `smoothed` averages, unless that is 3. */
  readonly smoothing?: number;
}

/** Of the coherence over the bins. */
export interface ResponseQuality {
  /** The mean coherence. */
  readonly mean: number;
  /** The median coherence. */
  readonly median: number;
  /** The least coherence. */
  readonly min: number;
  /** The greatest coherence. */
  readonly max: number;
  /** The fraction of the bins that are above the threshold. */
  readonly fraction: number;
  /** By the mean: `excellent` from 0.9, `good` from 0.8, and `acceptable` from 0.7. */
  readonly label: 'excellent' | 'good' | 'acceptable' | 'poor';
}

const decibels = (magnitude: number): number => 20 * Math.log10(magnitude);
const DEGREES = 180 / Math.PI;
// The chance that unrelated channels give a well-measured band anywhere, or that one bin of noise is taken to have a phase.
const FALSE_ALARM = 0.01;
const LISTED_BANDS = 8;

/** The measured response of an output to an input, with what is needed to judge it. */
export class FrequencyResponse extends withFields<SpectralEstimate & About>() implements Result {
  static readonly format = 'frequency_response';
  static readonly version = 1;

  /** Keeps the bins in `frange`. @internal */
  static of(estimate: SpectralEstimate, about: About & { frange?: readonly [number, number] }): FrequencyResponse {
    const { input, output, method, coherenceThreshold, epoch, frange: [low, high] = [0, Infinity] } = about;
    const [from, to] = binsBetween(estimate.frequencies, low, high);
    const [frequencies, inputPsd, outputPsd] = [estimate.frequencies, estimate.inputPsd, estimate.outputPsd].map(
      (one) => one.slice(from, to),
    );
    const band = { frequencies, inputPsd, outputPsd, csd: estimate.csd.slice(2 * from, 2 * to) };
    const smoothing = about.smoothing === USUAL_SMOOTHING ? {} : { smoothing: about.smoothing };
    return new FrequencyResponse({
      ...estimate,
      ...band,
      ...smoothing,
      input,
      output,
      method,
      coherenceThreshold,
      epoch,
    });
  }

  static fromTree(tree: Tree): FrequencyResponse {
    const derived = ['response', 'smoothed_response', 'coherence', 'quality'];
    const fields = fieldsOf<SpectralEstimate & About>(tree, derived);
    return new FrequencyResponse({
      ...fields,
      csd: (tree.csd as NdArray).data as Float64Array,
      epoch: Ratio.from(fields.epoch),
    });
  }

  /** The cross spectrum over the input's. NaN where the input has no power. */
  get response(): FrequencySeries {
    const data = this.csd.map((value, at) => (this.inputPsd[at >> 1] > 0 ? value / this.inputPsd[at >> 1] : NaN));
    return this.series(data, 'transfer function', divideUnits(this.outputUnit, this.inputUnit), true);
  }

  /** Averaged over `smoothing` bins with Hamming's weights, which for three are 0.23, 0.54 and 0.23. The ends stay as they are. */
  get smoothed(): FrequencySeries {
    const { response, smoothing = USUAL_SMOOTHING } = this;
    return response.with(smoothedPairs(response.data, smoothing));
  }

  /** Magnitude squared; 0 where either has no power. */
  get coherence(): FrequencySeries {
    const { csd, inputPsd, outputPsd } = this;
    const data = inputPsd.map((input, bin) => {
      const cross = Math.hypot(csd[2 * bin], csd[2 * bin + 1]);
      return input > 0 && outputPsd[bin] > 0 ? Math.min((cross / input) * (cross / outputPsd[bin]), 1) : 0;
    });
    return this.series(data, 'coherence');
  }

  /** The output's power that the input explains, over the rest. */
  get snr(): FrequencySeries {
    return this.series(
      this.coherence.data.map((value) => value / (1 - value)),
      'signal-to-noise ratio',
    );
  }

  /** How far the measurement can be trusted, by its coherence. */
  get quality(): ResponseQuality {
    const { data } = this.coherence;
    const average = mean(data);
    const [min, max] = extremes(data);
    return {
      mean: average,
      median: median(data),
      min,
      max,
      fraction: data.filter((value) => value > this.coherenceThreshold).length / data.length,
      label: average >= 0.9 ? 'excellent' : average >= 0.8 ? 'good' : average >= 0.7 ? 'acceptable' : 'poor',
    };
  }

  /** In hertz: the first and last bin of each band whose coherence is above both `coherenceThreshold` and chance. */
  get wellMeasured(): [low: number, high: number][] {
    return this.wellMeasuredBins().map(([from, to]) => [this.frequencies[from], this.frequencies[to - 1]]);
  }

  /** In decibels. */
  magnitude({ smoothed = false } = {}): FrequencySeries {
    return this.series((smoothed ? this.smoothed : this.response).abs().data.map(decibels), 'magnitude', 'dB');
  }

  /**
   * In degrees. It is unwrapped along each band that is coherent beyond chance, from within ±180 at its first coherent
   * bin, and stays within ±180 in the noise between them. The smoothed phase keeps to the raw one's turn.
   */
  phase({ smoothed = false } = {}): FrequencySeries {
    const wrapped = this.response.angle().data;
    const { data: coherence } = this.coherence;
    const level = this.chanceLevel(FALSE_ALARM);
    const runs = runsWhere(wrapped.length, (bin) => coherence[bin] > level);
    const raw = unwrapRuns(wrapped, runs, (bin) => coherence[bin] > this.coherenceThreshold);
    const phases = smoothed
      ? this.smoothed.angle().data.map((one, bin) => unwrap(Float64Array.of(raw[bin], one))[1])
      : raw;
    return this.series(
      phases.map((phase) => phase * DEGREES),
      'phase',
      'deg',
    );
  }

  /** Bounds on the raw magnitude in decibels and phase in degrees, each of which holds the truth with the chance `level`. */
  band(level = 0.95): Record<'magnitude' | 'phase', { low: Float64Array; high: Float64Array }> {
    if (!(level > 0 && level < 1)) throw new StrainflowError(`A level is between 0 and 1, such as 0.95, not ${level}.`);
    // The error of a regression, whose real and imaginary parts each follow Student's t.
    const freedom = 2 * this.averages - 2;
    const reach = inverseSurvival((t) => studentTails(t, freedom), 1 - level);
    const shares = this.coherence.data.map((value) => reach * Math.sqrt((1 - value) / value / freedom));
    const magnitude = this.magnitude().data;
    const phase = this.phase().data;
    const bounds = (bound: (bin: number, sign: number) => number): { low: Float64Array; high: Float64Array } => ({
      low: tabulate(shares.length, (bin) => bound(bin, -1)),
      high: tabulate(shares.length, (bin) => bound(bin, 1)),
    });
    return {
      magnitude: bounds((bin, sign) => magnitude[bin] + decibels(Math.max(1 + sign * shares[bin], 0))),
      phase: bounds((bin, sign) => phase[bin] + sign * (shares[bin] < 1 ? Math.asin(shares[bin]) * DEGREES : 180)),
    };
  }

  toTree(): Tree {
    const complex = (data: Float64Array): NdArray => ({ data, shape: [data.length / 2], complex: true });
    return treeOf({
      ...(this as SpectralEstimate & About),
      epoch: this.epoch.toString(),
      csd: complex(this.csd),
      coherence: this.coherence.data,
      quality: this.quality.label,
      response: complex(this.response.data),
      smoothedResponse: complex(this.smoothed.data),
    });
  }

  table(): Table {
    const { data, unit } = this.response;
    const bands = [68, 95].flatMap((percent) =>
      Object.entries(this.band(percent / 100)).flatMap(([name, bounds]) =>
        Object.entries(bounds).map(([side, values]) => ({
          name: `${name}_${side}${percent}`,
          unit: name === 'phase' ? 'deg' : 'dB',
          values,
        })),
      ),
    );
    const series = {
      magnitude: this.magnitude(),
      phase: this.phase(),
      coherence: this.coherence,
      snr: this.snr,
      smoothed_magnitude: this.magnitude({ smoothed: true }),
      smoothed_phase: this.phase({ smoothed: true }),
    };
    const isWellMeasured = new Float64Array(this.frequencies.length);
    for (const [from, to] of this.wellMeasuredBins()) isWellMeasured.fill(1, from, to);
    return new Table([
      { name: 'frequency', unit: 'Hz', values: this.frequencies },
      ...['real', 'imaginary'].map((name, part) => ({ name, unit, values: data.filter((_, at) => at % 2 === part) })),
      ...Object.entries(series).map(([name, one]) => ({ name, unit: one.unit, values: one.data })),
      ...bands,
      { name: 'well_measured', values: isWellMeasured },
    ]);
  }

  figures(): Figure[] {
    return responseFigures(this);
  }

  summary(): string[] {
    const { label, fraction, ...coherence } = this.quality;
    const figures = Object.entries(coherence).map(([name, value]) => `${name} ${value.toFixed(3)}`);
    return [
      `${this.input} to ${this.output}: the measurement is ${label}, from ${rounded(this.averages)} effective averages.`,
      `Coherence: ${figures.join(', ')}; above ${this.coherenceThreshold} in ${rounded(100 * fraction)}% of ${this.frequencies.length} bins.`,
      this.describeBands(),
      ...([this.inputPsd, this.outputPsd].some((psd) => psd.some((power) => power < 0))
        ? ['The taper has made a spectrum negative in some bins, which count as incoherent. Use parzen.']
        : []),
    ];
  }

  private chanceLevel(chance: number): number {
    return new ChanceCoherence(this.averages, []).level(chance);
  }

  /** The coherence that a bin must pass to be well measured. */
  private get leastCoherence(): number {
    return Math.max(this.coherenceThreshold, this.chanceLevel(FALSE_ALARM / this.frequencies.length));
  }

  private wellMeasuredBins(): BinRun[] {
    const { frequencies, leastCoherence, coherence } = this;
    // The bin at zero holds only what the removal of the mean has left.
    return runsWhere(frequencies.length, (bin) => frequencies[bin] > 0 && coherence.data[bin] > leastCoherence);
  }

  private describeBands(): string {
    const bands = this.wellMeasured;
    const rule = `coherence above ${rounded(Math.min(this.leastCoherence, 1))}`;
    if (bands.length === 0) return `Well measured (${rule}): nowhere. Drive harder, or give it more data.`;
    const widest = new Set(bands.toSorted((a, b) => b[1] - b[0] - (a[1] - a[0])).slice(0, LISTED_BANDS));
    const listed = bands
      .filter((band) => widest.has(band))
      .map((band) => [...new Set(band)].map((edge) => rounded(edge, 6)).join(' to '));
    const rest = bands.length > widest.size ? `, and ${bands.length - widest.size} more that are no wider` : '';
    return `Well measured (${rule}): ${listed.join(', ')} Hz${rest}.`;
  }

  private series(data: Float64Array, quantity: string, unit = '', complex = false): FrequencySeries {
    return new FrequencySeries(data, {
      frequencies: this.frequencies,
      name: this.output,
      epoch: this.epoch,
      quantity,
      unit,
      complex,
    });
  }
}
defineResult(FrequencyResponse);
