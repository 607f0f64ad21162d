// The site's strain: design noise, steady lines, and the causes that are planted.
import { tabulate } from '../../../dsp/arrays.js';
import { randomKey } from '../../../dsp/random.js';
import { colouredNoise } from '../coloured-noise.js';
import { designAsd } from '../planted.js';
import { inBand, modulo, type Samples } from '../shapes.js';
import { glitchesOf, withGlitches } from './glitches.js';
import { withLockLoss } from './lock-loss.js';
import { angle, drift, position, WAVELENGTH } from './motion.js';
import { type Cause, CAUSES, type Line, type Plan, type SiteOptions } from './plan.js';

/** The label of the motion or noise that reaches the strain. Look-alikes have the same kind under other labels. */
export const CULPRIT = 'culprit';

/** The phase in radians of a steady line at a sample. Every line repeats after 100 s. */
export function phaseAt(frequency: number, index: number, rate: number): number {
  return (2 * Math.PI * frequency * modulo(index, 100 * rate)) / rate;
}

/** The sum of several parts of a channel. */
export function sumOf(first: Samples, ...others: readonly Samples[]): Samples {
  return (from, count) => {
    const values = first(from, count);
    for (const other of others) {
      const added = other(from, count);
      for (let at = 0; at < count; at++) values[at] += added[at];
    }
    return values;
  };
}

/** A function of a slow motion and of the sample's index. */
function following(motion: Samples, value: (moved: number, index: number) => number): Samples {
  return (first, count) => {
    const moved = motion(first, count);
    return tabulate(count, (at) => value(moved[at], first + at));
  };
}

const amplitudeOf = ({ frequency, level }: Line): number => level * designAsd(frequency);

export function steadyLine(frequency: number, amplitude: number, rate: number): Samples {
  return (first, count) => tabulate(count, (at) => amplitude * Math.sin(phaseAt(frequency, first + at, rate)));
}

function modulatedLine(plan: Plan, rate: number): Samples {
  const { carrier, modulation, depth } = plan.sidebands;
  const amplitude = amplitudeOf(carrier);
  return following(angle(plan, CULPRIT)(rate), (moved, index) => {
    const phase = phaseAt(carrier.frequency, index, rate);
    return (
      amplitude * (modulation === 'phase' ? Math.sin(phase + depth * moved) : (1 + depth * moved) * Math.sin(phase))
    );
  });
}

function wanderingLine(plan: Plan, rate: number): Samples {
  const { frequency, swing } = plan.line;
  const amplitude = amplitudeOf(plan.line);
  return following(
    drift(plan, `line ${CULPRIT}`).value(rate),
    (integral, index) => amplitude * Math.sin(phaseAt(frequency, index, rate) + 2 * Math.PI * swing * integral),
  );
}

function scatteredLight(plan: Plan, rate: number): Samples {
  const { amplitude, harmonic, phase } = plan.scattering;
  return following(
    position(plan, CULPRIT)(rate),
    (moved) => amplitude * Math.sin((4 * Math.PI * harmonic * moved) / WAVELENGTH + phase),
  );
}

function breathingBand(plan: Plan, rate: number): Samples {
  const { band, level, slope } = plan.trend;
  const asd = (frequency: number): number => level * designAsd(frequency) * inBand(frequency, band, 8);
  const noise = colouredNoise([{ key: randomKey(plan.seed, 'breathing'), asd }], rate);
  const driver = drift(plan, `trend ${CULPRIT}`).slope(rate);
  return (first, count) => {
    const values = noise(first, count);
    return driver(first, count).map((moved, at) => values[at] * Math.exp(slope * moved));
  };
}

export function siteStrain(plan: Plan, { planted, rate }: SiteOptions): Samples {
  const { seed, coherence, sidebands, trend, glitches } = plan;
  const has = (cause: Cause): boolean => planted.includes(cause);
  const coupled = (frequency: number): number => coherence.level * inBand(frequency, coherence.band, 2);
  const own = { key: randomKey(seed, 'strain'), asd: designAsd };
  const linear = {
    key: randomKey(seed, 'disturbance', CULPRIT),
    asd: (frequency: number) => coupled(frequency) * designAsd(frequency),
    delay: coherence.delay,
  };
  let samples = sumOf(
    colouredNoise(has('coherence') ? [own, linear] : [own], rate),
    ...(CAUSES.some(has) ? plan.lines : []).map((line) =>
      has('sidebands') && line === sidebands.carrier
        ? modulatedLine(plan, rate)
        : steadyLine(line.frequency, amplitudeOf(line), rate),
    ),
    ...(has('line') ? [wanderingLine(plan, rate)] : []),
    ...(has('scattering') ? [scatteredLight(plan, rate)] : []),
    ...(has('trend') ? [breathingBand(plan, rate)] : []),
  );
  // A glitch's SNR is against the broad noise that the other causes add too.
  const usualAsd = (frequency: number): number =>
    designAsd(frequency) *
    Math.hypot(
      1,
      has('coherence') ? coupled(frequency) : 0,
      has('trend') ? trend.level * inBand(frequency, trend.band, 8) : 0,
    );
  for (const family of has('glitches') ? [glitches.witnessed, glitches.unexplained] : []) {
    samples = withGlitches(samples, rate, glitchesOf(plan, family), usualAsd);
  }
  return withLockLoss(samples, rate, seed, 'strain', designAsd(100) * Math.sqrt(rate / 2));
}
