// The spectra whose range the `range` command gives.
import { z } from 'zod';
import { createProcessor, defineTransform } from '../../core/element/define.js';
import type { Transform } from '../../core/element/element.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { rounded } from '../../core/text.js';
import { trapezoid } from '../../dsp/quadrature.js';
import { namedByFile } from '../../io/files/apart.js';
import { labelled } from '../../plot/distinct.js';
import { type Density, SMALLEST_ASD, typicalLevel } from '../../series/density.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { psd } from '../spectra/psd.js';
import { densityKind, powerOf } from './power.js';

// A curve between `SMALLEST_ASD` and this is of the size of an ASD of strain.
const LARGEST_ASD = 1e-15;
// Today's detectors see next to nothing below this frequency, in hertz.
const SEISMIC_WALL = 10;

/** The PSD of series in time, of which `onSeries` is told. Spectra pass as they are. */
export function psdUnlessSpectra(options: Parameters<typeof psd>[0], onSeries: () => void): Transform {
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
        push(frame, context): Frame[] {
          if (frame.channels.size === 0) return [{ ...frame, records: namedByFile(frame.records) }];
          onSeries();
          return processor.push(frame, context);
        },
      };
    },
  })();
}

/** What a curve is: the `given` kind, or else what its size says, or else what it says itself. */
function curveKind(curve: FrequencySeries, given: Density | undefined, warn: (message: string) => void): Density {
  const stated = given ?? densityKind(curve);
  if (!stated) {
    const guess = curve.data.some((value) => value > 0 && value < SMALLEST_ASD) ? 'psd' : 'asd';
    warn(`${curve.name} is read as ${guess.toUpperCase()}, going by its size. --spectrum overrides that.`);
    return guess;
  }
  const level = typicalLevel(curve.data);
  const fitting = level < SMALLEST_ASD ? 'psd' : level < LARGEST_ASD ? 'asd' : stated;
  if (fitting === stated) return stated;
  const finding = `${curve.name} is said to be ${stated.toUpperCase()}, but at about ${rounded(level, 2)} it has the size of strain's ${fitting.toUpperCase()}.`;
  // Only a name is overruled. A flag or a unit was set on purpose.
  const isFirm = given !== undefined || curve.unit !== '';
  const remedy = isFirm
    ? `If it is that, give --spectrum ${fitting}.`
    : `It is read as ${fitting.toUpperCase()}. --spectrum overrides that.`;
  warn(`${finding} ${remedy}`);
  return isFirm ? stated : fitting;
}

/**
 * The records' spectra as PSDs, and only those that look like strain if any does. `kind` overrides the quantity of
 * curves. PSDs that were `estimated` from series are beyond doubt.
 */
export function strainSpectra(
  records: readonly TimedRecord[],
  { kind, estimated }: { kind?: Density; estimated: boolean },
  warn: (message: string) => void,
): FrequencySeries[] {
  const spectra = records.map(labelled).filter((value) => value instanceof FrequencySeries);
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
  return (strains.length > 0 ? strains : spectra).map((spectrum) =>
    powerOf(spectrum.with(spectrum.data, { quantity: estimated ? 'psd' : curveKind(spectrum, kind, warn) })),
  );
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
