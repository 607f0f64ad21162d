// The curves that can be fitted by name, each with a first guess from the data.
import { mean, nextPowerOfTwo, tabulate } from '../../dsp/arrays.js';
import { backend } from '../../dsp/backend/backend.js';
import { combineWith } from '../../dsp/elementwise.js';
import { rfft } from '../../dsp/fft.js';
import { dot, median } from '../../dsp/statistics.js';

export type Parameters = Readonly<Record<string, number>>;
export type Curve = (x: number, parameters: Parameters) => number;

export interface Shape {
  /** Writes the curve at each `x`, and its derivative by each parameter, in the order that `guess` gives them. */
  curve(x: Float64Array, parameters: Parameters, values: Float64Array, slopes: readonly Float64Array[]): void;
  /** A first guess at every parameter of the curve, from points sorted by `x`. */
  guess(x: Float64Array, y: Float64Array): Parameters;
}

/** The straight line through the points where both values are finite. */
function line(x: Float64Array, y: Float64Array, weights = x.map(() => 1)): { slope: number; intercept: number } {
  const kept = [...x.keys()].filter((at) => Number.isFinite(x[at] + y[at]));
  const average = (value: (at: number) => number): number =>
    kept.reduce((total, at) => total + weights[at] * value(at), 0) / kept.reduce((total, at) => total + weights[at], 0);
  const middle = average((at) => x[at]);
  const level = average((at) => y[at]);
  const slope = average((at) => (x[at] - middle) * (y[at] - level)) / average((at) => (x[at] - middle) ** 2) || 0;
  return { slope, intercept: level - slope * middle };
}

function peak(x: Float64Array, y: Float64Array): { amplitude: number; center: number; halfWidth: number } {
  let top = 0;
  for (let at = 1; at < y.length; at++) if (Math.abs(y[at]) > Math.abs(y[top])) top = at;
  const halfway = (step: number): number => {
    let at = top;
    while (y[at] / y[top] > 0.5 && at + step in y) at += step;
    return x[at];
  };
  return { amplitude: y[top], center: x[top], halfWidth: (halfway(1) - halfway(-1)) / 2 };
}

function oscillation(x: Float64Array, y: Float64Array): { amplitude: number; frequency: number; phase: number } {
  // The points go on an even grid, with zeros in the holes. Padding makes the FFT's peak fall near the true frequency.
  const extent = x[x.length - 1] - x[0];
  const step = Math.max(median(tabulate(x.length - 1, (at) => x[at + 1] - x[at])), extent / x.length / 4);
  const even = new Float64Array(4 * nextPowerOfTwo(extent / step + 1));
  y.forEach((value, at) => (even[Math.round((x[at] - x[0]) / step)] += value));
  const spectrum = rfft(even);
  const powers = tabulate(even.length / 2, (bin) => spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
  const frequency =
    powers.reduce((best, power, bin) => (bin > 0 && power > powers[best] ? bin : best), 1) / even.length / step;
  const phases = x.map((at) => 2 * Math.PI * frequency * at);
  const sine = dot(y, phases.map(Math.sin));
  const cosine = dot(y, phases.map(Math.cos));
  return { amplitude: (2 * Math.hypot(sine, cosine)) / x.length, frequency, phase: Math.atan2(cosine, sine) };
}

const logarithms = (values: Float64Array): Float64Array => values.map((value) => Math.log(Math.abs(value)));

const sine: Shape['curve'] = (x, { amplitude, frequency, phase }, values, [byAmplitude, byFrequency, byPhase]) => {
  for (let at = 0; at < x.length; at++) {
    const angle = 2 * Math.PI * frequency * x[at] + phase;
    values[at] = amplitude * (byAmplitude[at] = Math.sin(angle));
    byFrequency[at] = 2 * Math.PI * x[at] * (byPhase[at] = amplitude * Math.cos(angle));
  }
};

export const SHAPES = {
  linear: {
    curve(x, { slope, intercept }, values, [bySlope, byIntercept]): void {
      for (let at = 0; at < x.length; at++) values[at] = slope * x[at] + intercept;
      bySlope.set(x);
      byIntercept.fill(1);
    },
    guess: line,
  },
  gaussian: {
    curve(x, { amplitude, center, sigma }, values, [byAmplitude, byCenter, bySigma]): void {
      for (let at = 0; at < x.length; at++) {
        const distance = (x[at] - center) / sigma;
        values[at] = amplitude * (byAmplitude[at] = Math.exp(-0.5 * distance ** 2));
        bySigma[at] = distance * (byCenter[at] = (values[at] * distance) / sigma);
      }
    },
    guess(x, y): Parameters {
      const { halfWidth, ...top } = peak(x, y);
      return { ...top, sigma: halfWidth / Math.sqrt(2 * Math.LN2) };
    },
  },
  lorentzian: {
    curve(x, { amplitude, center, halfWidth }, values, [byAmplitude, byCenter, byWidth]): void {
      for (let at = 0; at < x.length; at++) {
        const distance = (x[at] - center) / halfWidth;
        values[at] = amplitude * (byAmplitude[at] = 1 / (1 + distance ** 2));
        byWidth[at] = distance * (byCenter[at] = (2 * values[at] * byAmplitude[at] * distance) / halfWidth);
      }
    },
    guess: peak,
  },
  exponential: {
    curve(x, { amplitude, tau }, values, [byAmplitude, byTau]): void {
      for (let at = 0; at < x.length; at++) {
        values[at] = amplitude * (byAmplitude[at] = Math.exp(-x[at] / tau));
        byTau[at] = (values[at] * x[at]) / tau ** 2;
      }
    },
    guess(x, y): Parameters {
      const weights = y.map((value) => value ** 4);
      const { slope, intercept } = line(x, logarithms(y), weights);
      return { amplitude: Math.sign(mean(y)) * Math.exp(intercept), tau: slope ? -1 / slope : x[x.length - 1] - x[0] };
    },
  },
  powerLaw: {
    curve(x, { amplitude, index }, values, [byAmplitude, byIndex]): void {
      for (let at = 0; at < x.length; at++) {
        values[at] = amplitude * (byAmplitude[at] = x[at] ** index);
        byIndex[at] = values[at] * Math.log(x[at]);
      }
    },
    guess(x, y): Parameters {
      const { slope, intercept } = line(logarithms(x), logarithms(y));
      return { amplitude: Math.sign(mean(y)) * Math.exp(intercept), index: slope };
    },
  },
  sine: { curve: sine, guess: oscillation },
  dampedSine: {
    curve(x, parameters, values, slopes): void {
      const { tau } = parameters;
      sine(x, parameters, values, slopes);
      for (let at = 0; at < x.length; at++) {
        const decay = Math.exp(-x[at] / tau);
        values[at] *= decay;
        for (let column = 0; column < 3; column++) slopes[column][at] *= decay;
        slopes[3][at] = (values[at] * x[at]) / tau ** 2;
      }
    },
    guess(x, y): Parameters {
      const squares = y.map((value) => value * value);
      const tau = 2 * (dot(squares, x) / dot(y, y) - x[0]);
      const wave = oscillation(x, y);
      const unit = x.map((at) => Math.exp(-at / tau) * Math.sin(2 * Math.PI * wave.frequency * at + wave.phase));
      return { ...wave, amplitude: dot(unit, y) / dot(unit, unit), tau };
    },
  },
} satisfies Record<string, Shape>;

export type CurveName = keyof typeof SHAPES | 'polynomial';
export const CURVE_NAMES = [...Object.keys(SHAPES), 'polynomial'] as CurveName[];

/** A user's own curve. It writes no derivatives, so they must be found by differences. */
export function ownShape(curve: Curve, start: Parameters): Shape {
  return {
    curve(x, parameters, values): void {
      for (let at = 0; at < x.length; at++) values[at] = curve(x[at], parameters);
    },
    guess: () => start,
  };
}

/** c0 + c1·x + c2·x² and so on. */
export function polynomial(degree: number): Shape {
  const names = Array.from({ length: degree + 1 }, (_, power) => `c${power}`);
  return {
    curve(x, parameters, values, slopes): void {
      values.fill(0);
      for (const coefficient of names.map((name) => parameters[name]).reverse())
        for (let at = 0; at < x.length; at++) values[at] = values[at] * x[at] + coefficient;
      slopes[0].fill(1);
      for (let power = 1; power <= degree; power++) backend().combine('multiply', slopes[power - 1], x, slopes[power]);
    },
    guess: (_, y) => Object.fromEntries(names.map((name, power) => [name, power === 0 ? mean(y) : 0])),
  };
}

/** A shape on top of a constant `offset`. If the shape `decays`, the offset is guessed from the end of the data. */
export function withOffset(shape: Shape, decays: boolean): Shape {
  return {
    curve(x, parameters, values, slopes): void {
      shape.curve(x, parameters, values, slopes);
      combineWith('add', values, parameters.offset, values);
      slopes[slopes.length - 1].fill(1);
    },
    guess(x, y): Parameters {
      const offset = median(decays ? y.subarray(Math.floor(0.9 * y.length)) : y);
      const shifted = y.map((value) => value - offset);
      return { ...shape.guess(x, shifted), offset };
    },
  };
}
