import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineTransform, inSeries, separable } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { NO_LEAD_IN } from '../../core/element/lead-in.js';
import { sampleRate, seconds } from '../../core/element/options.js';
import { perChannel, type Stretch, type StretchProcessor } from '../../core/element/per-channel.js';
import { StrainflowError } from '../../core/errors.js';
import { type Frame, hasData } from '../../core/stream/frame.js';
import { loadAsd, spectrumFor } from '../filters/given-asd.js';
import { designFor, type Filtering, unusedWithAsd, whitenOptions, withGiven, withRunning } from '../filters/whiten.js';
import { overlapFits } from '../spectra/welch-options.js';
import { type EventRow, eventTable } from '../support/event-table.js';
import { withSearchedTimes } from '../transients/searched.js';
import { columns, type Listeners, search } from './search.js';
import { loadTemplate, type Template, templateOf, templateOption } from './template.js';

const options = z
  .strictObject({
    template: templateOption,
    templateRate: sampleRate("The rate of a template's file that does not say.").optional(),
    snr: z.number().min(1).default(8).describe('The least SNR of a trigger.'),
    clusterWindow: seconds('A peak is a trigger only if no louder one is this near.').prefault(1),
    ...whitenOptions,
    warmup: seconds('How much of each stretch is held back for the first spectrum.').prefault(64),
    stride: seconds('How much new data is filtered at a time.').prefault(8),
  })
  .refine(...overlapFits);

type Options = z.output<typeof options>;

// Noise passes this χ² for each degree of freedom about once in a million triggers.
const POOR_FIT = 4;

function filtering(stretch: Stretch, template: Template, given: Options, listeners: Listeners): StretchProcessor {
  if (!stretch.rate.equals(template.rate)) {
    throw new StrainflowError(
      `The channel is at ${stretch.rate.toString()} Hz, but the template at ${template.rate.toString()} Hz. Resample one of them.`,
    );
  }
  if (stretch.quantity === 'whitened') {
    throw new StrainflowError(
      'The channel is whitened already, but the template is not. Give the data without whiten.',
    );
  }
  const whitening = { ...given, zeroPhase: true };
  const design = designFor(stretch, whitening);
  const inBlocks: Filtering = (choose) => search(stretch, template, given, (block) => choose(block, design), listeners);
  if (!given.asd) return withRunning(stretch, whitening, inBlocks);
  return withGiven(stretch, whitening, spectrumFor(given.asd, stretch.channel), inBlocks);
}

function warnOfGlitches(rows: readonly EventRow<keyof typeof columns>[], context: Context): void {
  for (const { channel } of rows.filter((row) => Number(row.chi_squared) > POOR_FIT)) {
    context.warn(
      `${channel} has triggers that do not fit the template, as a glitch's do. Rank them by reweighted_snr.`,
    );
  }
}

/** Tells of the `misfits` that the search adds, and of a stream in which nothing could be searched. */
function checking(misfits: Set<string>): Processor {
  const state = { hasSearched: false };
  return separable({
    state,
    leadIn: () => NO_LEAD_IN,
    push(frame, context): Frame[] {
      state.hasSearched ||= hasData(frame);
      for (const name of misfits) {
        context.warn(
          `${name} has times whose noise is far from that of the spectrum, so the SNR is wrong there. Check asd, or leave those times out.`,
        );
      }
      misfits.clear();
      return [frame];
    },
    finish(context): Frame[] {
      if (!state.hasSearched) {
        context.lacksData(
          'Nothing was searched: the data is flat, or no stretch holds the template with fduration at each end. Give it more data, or a shorter template.',
        );
      }
      return [];
    },
  });
}

function matching(given: Options): Processor {
  const template = templateOf(given.template);
  const misfits = new Set<string>();
  return withSearchedTimes((searched) =>
    eventTable({ columns, beside: true, counted: 'Triggers', onEvents: warnOfGlitches }, (report) => {
      const listeners = { report, searched, onMisfit: (channel: string): void => void misfits.add(channel) };
      const filter = perChannel((stretch) => filtering(stretch, template, given, listeners));
      return inSeries({ filter, checks: checking(misfits) });
    }),
  );
}

function latencyOf({ template, stride, fduration, clusterWindow }: Options): number {
  if (typeof template === 'string') return NaN;
  const { polarisations, peak, rate } = templateOf(template);
  return (
    stride.plus(clusterWindow).plus(fduration.times(1.5)).toNumber() +
    (polarisations[0].length - peak) / rate.toNumber()
  );
}

/** The SNR of a known waveform against time, with a table of its peaks. */
export const matchedFilter = defineTransform({
  type: 'matchedFilter',
  summary: 'The SNR of a known waveform against time, with a table of its peaks.',
  details:
    'The data and the template are whitened as by `whiten`. An SNR is the best over phase, and has the time of the ' +
    "template's peak. It is a gap where the template reaches past an end of a stretch, or into what whitening spoils. " +
    'Beside it goes a table of triggers (`time`, `frequency`, `snr`, `chi_squared`, `reweighted_snr` and `channel`), ' +
    'which `events` picks out. A glitch has a `chi_squared` far above 1.',
  options,
  example: { template: 'template.hdf5', highpass: 20 },
  cost: 300,
  latency: latencyOf,
  load: async (given) => ({
    ...given,
    template: await loadTemplate(given.template, given.templateRate),
    asd: given.asd && (await loadAsd(given.asd)),
  }),
  unused: unusedWithAsd,
  create: matching,
});
