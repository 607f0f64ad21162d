// For elements that give many values for each sample, such as a spectrogram with a row for each.
import type { Stretch, StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { widthOf } from '../../core/stream/buffer.js';
import { MAX_VALUES } from '../../series/series.js';

/** Refuses to make more values at once than a series in memory holds. */
export function checkOutputSize(values: number): void {
  if (values <= MAX_VALUES) return;
  throw new StrainflowError(
    `The analysis would give ${Math.round(values)} values at once, and the limit is ${MAX_VALUES}. ` +
      'Ask for a lower rate or fewer frequencies, or give it less data at a time.',
  );
}

/** The same processor, which checks the size of its output before it works on each piece of input. */
export function sizeChecked(stretch: Stretch, processor: StretchProcessor): StretchProcessor {
  const output = { ...stretch, ...processor.output };
  const growth = (output.rate.over(stretch.rate).toNumber() * widthOf(output)) / widthOf(stretch);
  return {
    ...processor,
    push(samples): Float64Array[] {
      checkOutputSize(samples.length * growth);
      return processor.push(samples);
    },
  };
}
