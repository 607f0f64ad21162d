import { z } from 'zod';
import { defineSource } from '../core/element/define.js';
import { choice, gpsTime, hertz, sampleRate, seconds } from '../core/element/options.js';
import { unusedOptions } from '../core/element/unused.js';
import { Ratio } from '../core/time/ratio.js';
import { tabulate } from '../dsp/arrays.js';
import { gaussianNoise, randomKey } from '../dsp/random.js';
import { generatedReader, sine } from './generated.js';
import { paced, pacedOptions } from './live/paced.js';

const options = z.strictObject({
  waveform: choice(['sine', 'noise', 'chirp', 'impulse'], 'What to make.').prefault('sine'),
  name: z.string().min(1).default('X1:SIGNAL').describe('The name of the channel.'),
  unit: z.string().default('').describe('The unit of the channel.'),
  rate: sampleRate('Samples per second.').prefault(4096),
  start: gpsTime('When it starts.').prefault(0),
  duration: seconds('How long it lasts.').prefault(16),
  amplitude: z.number().default(1).describe('The peak value or, for noise, the standard deviation.'),
  frequency: hertz('Of a sine, or at the start of a chirp.', { allow: 'zero' }).prefault(100),
  endFrequency: hertz('At the end of a chirp, which sweeps evenly.', { allow: 'zero' }).prefault(400),
  phase: z.number().default(0).describe('In radians: of a sine at GPS 0, or of a chirp at its start.'),
  time: gpsTime('Of an impulse. Default: half way.').optional(),
  noise: z.number().min(0).default(0).describe('Standard deviation of white Gaussian noise added to the waveform.'),
  seed: z.int().default(0).describe('The same seed and name give the same noise.'),
  bufferDuration: seconds('Length of each frame.').prefault(1),
  ...pacedOptions,
});

/** The waveform against the absolute index of a sample. */
function waveformOf(given: z.output<typeof options>): (index: number) => number {
  const { waveform, rate, start, duration, amplitude, frequency, endFrequency, phase, time } = given;
  if (waveform === 'noise') return () => 0;
  if (waveform === 'impulse') {
    const at = (time ?? start.plus(duration.over(2))).times(rate).round();
    return (index) => (index === at ? amplitude : 0);
  }
  if (waveform === 'sine') return sine(Ratio.from(frequency).over(rate), amplitude, phase);
  const first = start.times(rate).ceil();
  const step = rate.inverse().toNumber();
  const sweep = (endFrequency - frequency) / duration.toNumber();
  return (index) => {
    const elapsed = (index - first) * step;
    return amplitude * Math.sin(2 * Math.PI * elapsed * (frequency + (sweep * elapsed) / 2) + phase);
  };
}

/** Makes one test signal: a sine, noise, a chirp or an impulse. */
export const signal = defineSource({
  type: 'signal',
  isRepeatable: true,
  summary: 'Makes one test signal: a sine, noise, a chirp or an impulse.',
  options,
  example: { waveform: 'sine', frequency: 100, duration: 4 },
  open(given, context) {
    const { name, rate, unit, seed, waveform } = given;
    const value = waveformOf(given);
    const noise = Math.hypot(given.noise, waveform === 'noise' ? given.amplitude : 0);
    const unless = (...users: string[]): string | false => !users.includes(waveform) && `on the waveform ${waveform}`;
    const unused = unusedOptions(options.shape, given, {
      frequency: unless('sine', 'chirp'),
      phase: unless('sine', 'chirp'),
      endFrequency: unless('chirp'),
      time: unless('impulse'),
      seed: noise === 0 && 'without noise',
    });
    for (const text of unused) context.warn(text);
    const samples = (first: number, count: number): Float64Array => {
      const random = noise > 0 ? gaussianNoise(randomKey(seed, name), first, count) : new Float64Array(count);
      return tabulate(count, (index) => value(first + index) + noise * random[index]);
    };
    return paced(generatedReader([{ name, rate, unit, samples }], given), given, context);
  },
});
