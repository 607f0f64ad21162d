// The spectra whose range the `range` command gives.
import { z } from 'zod';
import { createProcessor, defineTransform } from '../../core/element/define.js';
import type { Transform } from '../../core/element/element.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import type { TimedRecord } from '../../core/stream/frame.js';
import { trapezoid } from '../../dsp/quadrature.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { psd } from '../spectra/psd.js';
import { densityKind, powerOf } from './power.js';

// A detector's PSD falls below this in some bin, but its ASD never does.
const SMALLEST_ASD = 1e-30;
// Today's detectors see next to nothing below this frequency, in hertz.
const SEISMIC_WALL = 10;

/** The PSD of series in time. Spectra pass as they are. */
export function psdUnlessSpectra(options: Parameters<typeof psd>[0]): Transform {
  const estimate = psd(options);
  return defineTransform({
    type: 'range',
    summary: '',
    options: z.strictObject({}),
    example: {},
    emits: 'spectrum',
    create() {
      const processor = createProcessor(estimate);
      return {
        ...processor,
        push: (frame, context) => (frame.channels.size > 0 ? processor.push(frame, context) : [frame]),
      };
    },
  })();
}

/** The records' spectra as PSDs, and only those that look like strain if any does. `kind` overrides their quantity. */
export function strainSpectra(
  records: readonly TimedRecord[],
  kind: 'asd' | 'psd' | undefined,
  warn: (message: string) => void,
): FrequencySeries[] {
  const spectra = records.map(({ value }) => value).filter((value) => value instanceof FrequencySeries);
  if (spectra.length === 0) {
    throw new StrainflowError(
      'The input holds neither a time series nor a spectrum. For a curve, add --axis frequency.',
    );
  }
  const strains = spectra.filter(({ name, unit }) => /strain|hoft|hrec/i.test(`${name} ${unit}`));
  if (strains.length === 0 && spectra.length > 8) {
    throw new StrainflowError(
      `No channel looks like strain. Name one with --channels: ${listNames(spectra.map(({ name }) => name))}.`,
    );
  }
  return (strains.length > 0 ? strains : spectra).map((spectrum) => {
    if (kind) return powerOf(spectrum.with(spectrum.data, { quantity: kind }));
    const guess = spectrum.data.some((value) => value > 0 && value < SMALLEST_ASD) ? 'psd' : 'asd';
    if (!densityKind(spectrum))
      warn(`${spectrum.name} is read as ${guess.toUpperCase()}, going by its size. --spectrum overrides that.`);
    return powerOf(spectrum, guess);
  });
}

/** A warning if much of the range comes from below the seismic wall. */
export function lowFrequencyWarnings({ name, frequencies, data }: FrequencySeries): string[] {
  const parts = data.map((power, bin) => frequencies[bin] ** (-7 / 3) / power);
  const from = (low: number): number =>
    trapezoid(frequencies, (bin) => (frequencies[bin] >= low && Number.isFinite(parts[bin]) ? parts[bin] : 0));
  if (!(from(0) > 1.1 * from(SEISMIC_WALL))) return [];
  const finding = `Much of the range of ${name} comes from below ${SEISMIC_WALL} Hz`;
  return [`${finding}, where strain is often filtered out. Try --fmin ${SEISMIC_WALL}.`];
}
