import { withWarnings } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import type { Frame } from '../../core/stream/frame.js';
import { FrequencySeries } from '../../series/frequency-series.js';

const WARNING =
  'The input is in decibels or is a phase, and multiplying it by a response is not filtering. Apply the response first.';

function hasLogarithms({ channels, records }: Frame): boolean {
  const spectra = records.map(({ value }) => value).filter((value) => value instanceof FrequencySeries);
  return [...spectra, ...Array.from(channels.values(), ([first]) => first)].some(
    ({ frequencies, unit, quantity }) => frequencies && (unit.startsWith('dB') || quantity === 'phase'),
  );
}

/** A processor that multiplies spectra by a response, with a warning for those to which a response would add. */
export function linearOnly(processor: Processor): Processor {
  return withWarnings([WARNING], processor, hasLogarithms);
}
