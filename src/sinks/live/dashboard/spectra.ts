// The newest spectrum of each channel, and the one that it is compared with.
import { basename } from 'node:path';
import type { Context } from '../../../core/element/context.js';
import type { FrequencySeries } from '../../../series/frequency-series.js';
import { curveOf } from './curves.js';
import { hasRoom } from './limits.js';
import type { Age, SpectrumUpdate } from './messages.js';

// The run's own reference spectrum is replaced by newer ones until it has this many averages.
const REFERENCE_AVERAGES = 16;
const ROUNDING = 1e-9;

/**
 * An average goes on giving results while other channels have data. One that takes in nothing new stays as it was, or
 * only loses FFT segments.
 */
function hasNewData(now: FrequencySeries, before: FrequencySeries): boolean {
  if ((now.averages ?? 0) < (before.averages ?? 0) * (1 - ROUNDING)) return false;
  if ((now.averages ?? 0) * (1 - ROUNDING) > (before.averages ?? 0)) return true;
  return now.data.some((value, bin) => Math.abs(value - before.data[bin]) > ROUNDING * Math.abs(value));
}

export class Spectra {
  readonly state = {
    latest: new Map<string, Age & { serial: number; spectrum: FrequencySeries }>(),
    references: new Map<string, { spectrum: FrequencySeries; time: number | undefined }>(),
  };

  constructor(
    private readonly file: { path: string; spectra: ReadonlyMap<string, FrequencySeries> } | undefined,
    private readonly context: Context,
  ) {}

  /** True if it rests on newer data than the one before. */
  add(name: string, given: FrequencySeries, age: Age, serial: number): boolean {
    const { latest, references } = this.state;
    const before = latest.get(name);
    if (!before && !hasRoom('spectra', latest.size, this.context)) return true;
    const spectrum = given.complex ? given.abs() : given;
    const kept = references.get(name)?.spectrum.averages ?? Infinity;
    if (!references.has(name) || (kept < REFERENCE_AVERAGES && kept < (spectrum.averages ?? 0)))
      references.set(name, { spectrum, time: age.time });
    const isNew = !before || hasNewData(spectrum, before.spectrum);
    latest.set(name, { ...age, time: isNew ? age.time : before.time, serial, spectrum });
    return isNew;
  }

  /** The spectrum of that name, or else the first, if it is newer than `serial`. */
  since(wanted: string, serial: number): SpectrumUpdate | undefined {
    const { latest } = this.state;
    const [name] = latest.has(wanted) ? [wanted] : latest.keys();
    const entry = latest.get(name);
    if (!entry || entry.serial <= serial) return undefined;
    const { spectrum, time, allowed } = entry;
    const { reference, origin } = this.referenceFor(name, spectrum);
    return { ...curveOf(spectrum, reference), name, time, allowed, origin };
  }

  /** A reference from a file goes with the channel of its name, or with the first channel if no name matches. */
  private referenceFor(
    key: string,
    { name }: FrequencySeries,
  ): Pick<SpectrumUpdate, 'origin'> & { reference?: FrequencySeries } {
    const { latest, references } = this.state;
    if (this.file) {
      const { path, spectra } = this.file;
      const isNamed = [...latest.values()].some(({ spectrum }) => spectra.has(spectrum.name));
      const [channel] = !isNamed && key === latest.keys().next().value ? spectra.keys() : [name];
      if (spectra.has(channel)) return { reference: spectra.get(channel), origin: { file: basename(path), channel } };
    }
    const own = references.get(key);
    return { reference: own?.spectrum, origin: { averages: own?.spectrum.averages, time: own?.time } };
  }
}
