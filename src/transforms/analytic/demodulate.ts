// Mixing with an oscillator, and the ways to keep what then lies near zero frequency.
import { z } from 'zod';
import { createProcessor, defineTransform, inSeries } from '../../core/element/define.js';
import type { Processor, Transform } from '../../core/element/element.js';
import { hertz, sampleRate, seconds } from '../../core/element/options.js';
import { perChannel } from '../../core/element/per-channel.js';
import { samplesIn } from '../../core/stream/sample-windows.js';
import type { Ratio } from '../../core/time/ratio.js';
import { lowpass } from '../filters/lowpass.js';
import { resample } from '../filters/resample.js';
import { onBothParts } from '../support/parts.js';
import { wholeStrides } from '../trends/strides.js';
import { hasOnePhase, mixer, oscillatorOptions } from './oscillator.js';

const stride = seconds('Time over which each value is averaged.');

const bandOptions = {
  bandwidth: hertz('Pass edge of the zero-phase low-pass: what lies this near the oscillator is kept.').optional(),
  flat: z
    .boolean()
    .default(true)
    .describe("The low-pass is flat to 0.5% within `bandwidth`. False takes GWpy's design, which can lose 37%."),
  outputRate: sampleRate('The rate of the result. Default: that of the input.').optional(),
};

interface Narrowing {
  readonly stride?: Ratio;
  readonly bandwidth?: number;
  readonly flat?: boolean;
  readonly outputRate?: Ratio;
}

function strideMeans(stride: Ratio): Processor {
  const means = (pairs: Float64Array): Float64Array => {
    const sums = new Float64Array(2);
    for (let at = 0; at < pairs.length; at++) sums[at & 1] += pairs[at];
    return sums.map((sum) => (2 * sum) / pairs.length);
  };
  return perChannel((stretch) => wholeStrides(stretch, samplesIn(stride, stretch.rate, 'stride'), {}, means), {
    takes: ['complex'],
  });
}

function filtersOf({ bandwidth, flat, outputRate }: Narrowing): Transform[] {
  return [
    ...(bandwidth ? [lowpass({ cutoff: bandwidth, flat })] : []),
    ...(outputRate ? [resample({ rate: outputRate })] : []),
  ];
}

function demodulator(options: Parameters<typeof mixer>[0] & Narrowing): Processor {
  const filters = filtersOf(options).map((filter) => [filter.declaration.type, createProcessor(filter)] as const);
  const narrowing = options.stride ? strideMeans(options.stride) : onBothParts(Object.fromEntries(filters));
  return inSeries({ mixer: mixer(options), narrowing });
}

const shared = {
  accepts: ['timeseries', 'complex'],
  emits: 'complex',
} as const;

const latency = (options: Narrowing): number =>
  options.stride?.toNumber() ??
  filtersOf(options).reduce((sum, one) => sum + (one.declaration.latency?.(one.options) ?? 0), 0);

/** Multiplies by e^(−iφ), which moves the oscillator's frequency to zero. */
export const mixDown = defineTransform({
  ...shared,
  type: 'mixDown',
  summary: "Multiplies by e^(−iφ), which moves the oscillator's frequency to zero.",
  details: 'φ = 2π(fτ + ḟτ²/2 + f̈τ³/6) + `phase`, with τ counted from `epoch`.',
  options: z.strictObject(oscillatorOptions).refine(...hasOnePhase),
  example: { frequency: 30 },
  create: mixer,
});

/** The mean of `mixDown` over each stride. */
export const heterodyne = defineTransform({
  ...shared,
  type: 'heterodyne',
  summary: 'The mean of `mixDown` over each stride.',
  options: z.strictObject({ ...oscillatorOptions, stride: stride.prefault(1) }).refine(...hasOnePhase),
  example: { frequency: 30 },
  latency,
  create: demodulator,
});

/** The band around a frequency as a slow complex series: `mixDown`, `lowpass`, then `resample`. */
export const baseband = defineTransform({
  ...shared,
  type: 'baseband',
  summary: 'The band around a frequency as a slow complex series: `mixDown`, `lowpass`, then `resample`.',
  options: z
    .strictObject({ ...oscillatorOptions, ...bandOptions })
    .refine(...hasOnePhase)
    .refine(({ bandwidth, outputRate }) => bandwidth ?? outputRate, 'Give bandwidth, outputRate or both.'),
  example: { frequency: 30, bandwidth: 5, outputRate: 32 },
  latency,
  create: demodulator,
});

/** A lock-in amplifier: the amplitude and phase of a line, as complex samples. */
export const lockIn = defineTransform({
  ...shared,
  type: 'lockIn',
  summary: 'A lock-in amplifier: the amplitude and phase of a line, as complex samples.',
  details: 'A·cos(φ + θ) gives A·e^(iθ). `complexPart` takes the amplitude, the phase or a quadrature from that.',
  options: z
    .strictObject({
      ...oscillatorOptions,
      singleSided: oscillatorOptions.singleSided
        .unwrap()
        .default(true)
        .describe(oscillatorOptions.singleSided.description as string),
      stride: stride.optional(),
      ...bandOptions,
    })
    .refine(...hasOnePhase)
    .refine(({ stride, bandwidth }) => !stride !== !bandwidth, 'Give either stride or bandwidth.')
    .refine(({ stride, outputRate }) => !(stride && outputRate), {
      path: ['outputRate'],
      error: 'The stride sets the rate. Leave it out.',
    }),
  example: { frequency: 30, stride: 1 },
  latency,
  create: demodulator,
});
