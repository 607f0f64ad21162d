import { rounded } from '../../core/text.js';
import { tabulate } from '../../dsp/arrays.js';
import { extremes, finiteValues } from '../../dsp/statistics.js';
import type { Axis, Figure, Panel } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { divideUnits, multiplyUnits } from '../../core/units.js';
import type { SpectralEstimate } from './estimates.js';

type Part = 'magnitude' | 'phase';

/** What the figures need of a `FrequencyResponse`. */
interface Measurement extends SpectralEstimate, Record<Part, (options?: { smoothed: boolean }) => FrequencySeries> {
  readonly input: string;
  readonly output: string;
  readonly response: FrequencySeries;
  readonly coherence: FrequencySeries;
  readonly coherenceThreshold: number;
  readonly snr: FrequencySeries;
  readonly quality: { readonly label: string };
  readonly wellMeasured: readonly (readonly [number, number])[];
  band(level: number): Record<Part, { low: Float64Array; high: Float64Array }>;
}

function bode(result: Measurement, across: Axis): Panel[] {
  const x = result.frequencies;
  const bands = [result.band(0.95), result.band(0.68)];
  const { unit } = result.response;
  const panels = (['magnitude', 'phase'] as const).map((part): Panel => {
    const raw = result[part]().data;
    const smoothed = result[part]({ smoothed: true }).data;
    // A band may have no lower bound, so the estimate sets the axis.
    const [least, greatest] = extremes(finiteValues(raw.filter((_, bin) => x[bin] > 0)));
    const margin = 0.15 * (greatest - least) + 1;
    const limits = [least - margin, greatest + margin] as const;
    const named = (label: string): { label?: string } => (part === 'magnitude' ? { label } : {});
    const marks = bands.map((band, at) => {
      const [low, high] = [band[part].low, band[part].high].map((one) =>
        one.map((value) => Math.min(Math.max(value, limits[0]), limits[1])),
      );
      return { type: 'band', x, low, high, color: 0, opacity: at ? 0.35 : 0.18, ...named(at ? '68%' : '95%') } as const;
    });
    return {
      x: across,
      y:
        part === 'phase'
          ? { label: 'Phase', unit: 'deg', limits }
          : { label: 'Magnitude', unit: unit ? `dB re 1 ${unit}` : 'dB', limits },
      marks: [
        ...marks,
        { type: 'line', x, y: raw, color: 0, width: 0.8, ...named('Raw') },
        { type: 'line', x, y: smoothed, color: 1, ...named('Smoothed') },
      ],
    };
  });
  const coherence: Panel = {
    x: across,
    y: { label: 'Coherence', limits: [0, 1.05] },
    marks: [
      { type: 'rule', axis: 'y', at: result.coherenceThreshold, color: 'grey' },
      { type: 'line', x, y: result.coherence.data, color: 2 },
    ],
  };
  return [...panels, coherence];
}

/** The label is of all bins together, and so reads `poor` for a good measurement of a narrow band. */
function verdict({ quality: { label }, wellMeasured: bands }: Measurement): string {
  if (bands.length === 0) return label;
  const where =
    bands.length > 1 ? `in ${bands.length} bands` : `from ${bands[0].map((edge) => rounded(edge, 4)).join(' to ')} Hz`;
  return `${label} overall, well measured ${where}`;
}

/** The Bode plot, the spectra and the correlations. */
export function responseFigures(result: Measurement): Figure[] {
  const { frequencies: x, inputUnit, outputUnit, csd, lags } = result;
  const across = { label: 'Frequency', unit: 'Hz', scale: 'log' } as const;
  const title = `${result.input} to ${result.output}`;
  const first = x[0] === 0 ? 1 : 0;
  const cross = tabulate(x.length, (bin) => Math.hypot(csd[2 * bin], csd[2 * bin + 1]));
  const parts = [
    {
      name: 'Input',
      unit: multiplyUnits(inputUnit, inputUnit),
      density: result.inputPsd,
      correlation: result.inputCorrelation,
    },
    {
      name: 'Output',
      unit: multiplyUnits(outputUnit, outputUnit),
      density: result.outputPsd,
      correlation: result.outputCorrelation,
    },
    { name: 'Cross', unit: multiplyUnits(inputUnit, outputUnit), density: cross, correlation: result.crossCorrelation },
  ];
  const spectra = [
    ...parts.map(({ name, unit, density }) => ({
      label: `${name} spectrum`,
      unit: divideUnits(unit, 'Hz'),
      y: density,
    })),
    { label: 'Signal to noise', unit: '', y: result.snr.data },
  ].map(({ y, ...about }): Panel => ({
    x: across,
    y: { ...about, scale: 'log' },
    marks: [{ type: 'line', x: x.subarray(first), y: y.subarray(first) }],
  }));
  const correlations = parts.map(({ name, unit, correlation }): Panel => ({
    x: { label: 'Lag', unit: 's' },
    y: { label: `${name} correlation`, unit },
    marks: [{ type: 'line', x: lags, y: correlation }],
  }));
  return [
    { name: 'bode', title: `${title}: ${verdict(result)}`, panels: bode(result, across), size: [10, 9] },
    { name: 'spectra', title, panels: spectra, columns: 2, size: [12, 7] },
    { name: 'correlations', title, panels: correlations, size: [10, 9] },
  ];
}
