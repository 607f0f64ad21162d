// Spectra, thinned to what a screen can show.
import { StrainflowError } from '../../../core/errors.js';
import { geometricSpace, interpolate } from '../../../dsp/arrays.js';
import { openFile } from '../../../formats/registry.js';
import { FrequencySeries } from '../../../series/frequency-series.js';
import { prettyUnit } from '../../../series/unit-text.js';
import type { Curve } from './messages.js';

const BANDS = 800;
const POWERS: Readonly<Record<string, number | undefined>> = { asd: 1, psd: 2 };

/** The bins at which up to `count` bands of equal width on a log axis begin, then the end of the last. 0 Hz is left out. */
export function binsOnLogAxis(frequencies: Float64Array, count: number): number[] {
  let bin = frequencies.findIndex((frequency) => frequency > 0);
  if (bin < 0) return [0, frequencies.length];
  const starts = Array.from(geometricSpace(frequencies[bin], frequencies[frequencies.length - 1], count), (edge) => {
    while (frequencies[bin] < edge) bin++;
    return bin;
  });
  return [...new Set([...starts, frequencies.length])];
}

/** Thins a spectrum to the lowest and highest bin of each band, so that it looks the same, spectral lines included. */
export function curveOf(spectrum: FrequencySeries, reference: FrequencySeries | undefined): Curve {
  const { data, frequencies, unit, quantity, averages } = spectrum;
  const starts = binsOnLogAxis(frequencies, BANDS);
  const bins = starts.slice(1).flatMap((end, band) => {
    let low = starts[band];
    let high = starts[band];
    for (let bin = low; bin < end; bin++) {
      if (data[bin] < data[low]) low = bin;
      if (data[bin] > data[high]) high = bin;
    }
    return low === high ? low : [Math.min(low, high), Math.max(low, high)];
  });
  const kept = Float64Array.from(bins, (bin) => frequencies[bin]);
  const power = (POWERS[quantity ?? ''] ?? NaN) / (POWERS[reference?.quantity ?? ''] ?? NaN) || 1;
  const isCovered = (frequency: number, { frequencies: all }: FrequencySeries): boolean =>
    frequency >= all[0] && frequency <= all[all.length - 1];
  return {
    unit: prettyUnit(unit),
    quantity,
    averages,
    frequencies: [...kept],
    values: bins.map((bin) => data[bin]),
    reference:
      reference &&
      Array.from(interpolate(kept, reference.frequencies, reference.data), (value, at) =>
        isCovered(kept[at], reference) ? value ** power : NaN,
      ),
  };
}

/** The spectra of a file, by channel. */
export async function readReferences(path: string): Promise<Map<string, FrequencySeries>> {
  const content = await openFile(path, { axis: 'frequency' });
  content.close?.();
  const spectra = [...(content.values ?? [])].flatMap(([name, value]) =>
    value instanceof FrequencySeries ? [[name, value.complex ? value.abs() : value] as const] : [],
  );
  if (spectra.length > 0) return new Map(spectra);
  throw new StrainflowError(
    `${path} holds no spectrum. For reference, name a file that asd wrote, or columns of frequency and value.`,
  );
}
