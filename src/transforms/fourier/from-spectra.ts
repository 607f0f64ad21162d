// What the inverse transforms share.
import type { Processor } from '../../core/element/element.js';
import { StrainflowError, within } from '../../core/errors.js';
import { Backlog } from '../../core/stream/backlog.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { evenStep } from '../../series/samples.js';
import { TimeSeries } from '../../series/time-series.js';

/** The step of even bins that include 0 Hz, and how many bins lie below that. */
export function binsOf(frequencies: Float64Array): { df: Ratio; negative: number } {
  const df = evenStep(frequencies);
  const negative = frequencies.findIndex((frequency) => Math.abs(frequency) < 1e-7 * (df ?? 0));
  if (df !== undefined && negative >= 0) return { df: Ratio.from(df).simplified(1e-13), negative };
  throw new StrainflowError('The inverse needs evenly spaced bins that include 0 Hz. Pad or interpolate the spectrum.');
}

/** How many real samples gave these bins: an even count, unless the rate says otherwise. */
export function realLength(bins: number, df: Ratio, rate?: Ratio): number {
  const length = rate ? rate.over(df).round() : 2 * (bins - 1);
  if ((length >> 1) + 1 === bins) return length;
  throw new StrainflowError(
    `At ${String(rate)} Hz there would be ${(length >> 1) + 1} bins, but there are ${bins}. Correct the rate, or leave it out.`,
  );
}

/** Makes a transform that turns each spectrum back into the samples that begin at its epoch. */
export function fromSpectra(
  invert: (spectrum: FrequencySeries) => { data: Float64Array; rate: Ratio; complex?: boolean },
): Processor {
  const state = {
    output: new Backlog(),
    position: undefined as Offset | undefined,
    end: undefined as Offset | undefined,
  };
  const emit = (end: Offset | undefined): Frame[] => {
    const start = state.position;
    if (!start || !end || !start.isBelow(end)) return [];
    state.position = end;
    return [state.output.take(start, end)];
  };
  const add = (name: string, spectrum: FrequencySeries, start: Offset): Frame[] => {
    const { data, ...sampling } = invert(spectrum);
    const series = new TimeSeries(data, { ...sampling, start, name, unit: spectrum.unit });
    const track = state.output.tracks.get(name);
    if (track && track.grid.indexAt(start) < track.end) {
      throw new StrainflowError('The spectra overlap in time, so they do not make one series. Leave out outputStride.');
    }
    state.end = Ratio.max(state.end ?? series.end, series.end);
    // Other channels may yet bring this span or, as their windows are rounded to other rates, part of the one before.
    const done = track ? emit(start.minus(series.duration)) : [];
    state.output.add({ ...series.toFrame(), start: state.position ?? start });
    return done;
  };
  return {
    state,
    suffixes: [''],
    push({ records }): Frame[] {
      const spectra = records.flatMap(({ value, channel = '', start }) =>
        value instanceof FrequencySeries ? { value, channel, start: value.epoch ?? start } : [],
      );
      if (spectra.length > 0) state.position ??= spectra.map(({ start }) => start).reduce((a, b) => Ratio.min(a, b));
      return spectra.flatMap(({ channel, value, start }) =>
        within(`channel ${channel}`, () => add(channel, value, start)),
      );
    },
    finish: () => emit(state.end),
  };
}
