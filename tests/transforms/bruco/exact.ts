// The multiple coherence by its definition, with none of the scan's code: plain DFTs, and least squares by Gram-Schmidt.
import type { BrucoResult, TimeSeriesDict } from '../../../src/index.js';

type Vector = [re: number, im: number][];

const dot = (a: Vector, b: Vector) =>
  a.reduce(([re, im], [x, y], at) => [re + x * b[at][0] + y * b[at][1], im + x * b[at][1] - y * b[at][0]], [0, 0]);

function without(vector: Vector, basis: Vector): Vector {
  const [re, im] = dot(basis, vector).map((part) => part / dot(basis, basis)[0]);
  return vector.map(([x, y], at) => [
    x - re * basis[at][0] + im * basis[at][1],
    y - re * basis[at][1] - im * basis[at][0],
  ]);
}

/** For each bin of a finding, over the FFT segments that lie within no loud time. The channels must be alike, and have no gaps. */
export function exactMultipleCoherence(data: TimeSeriesDict, { target, findings, loudTimes }: BrucoResult) {
  const length = 2 * (target.length - 1);
  const { start: origin, rate, length: count } = data.get(target.name)!;
  const loud = loudTimes.map(({ start, end }) => [start, end].map((time) => time.minus(origin).times(rate).round()));
  const starts = Array.from({ length: Math.floor(count / (length / 2)) - 1 }, (_, at) => (at * length) / 2).filter(
    (start) => !loud.some(([from, to]) => from <= start && start + length <= to),
  );
  return [...target.frequencies].flatMap((frequency, bin) => {
    const here = findings.filter(({ low, high }) => low <= frequency && frequency <= high);
    const names = [...new Set(here.flatMap(({ channel, witnesses }) => [channel, ...witnesses]))];
    if (names.length === 0) return [];
    const kernel = Array.from({ length }, (_, at) => {
      const [hann, angle] = [Math.sin((Math.PI * at) / length) ** 2, (2 * Math.PI * bin * at) / length];
      return [hann * Math.cos(angle), -hann * Math.sin(angle)];
    });
    const vectorOf = (name: string): Vector => {
      const { data: samples } = data.get(name)!;
      const part = (start: number, which: number) =>
        kernel.reduce((all, one, at) => all + one[which] * samples[start + at], 0);
      return starts.map((start) => [part(start, 0), part(start, 1)]);
    };
    const bases: Vector[] = [];
    for (const name of names) bases.push(bases.reduce(without, vectorOf(name)));
    const whole = vectorOf(target.name);
    const rest = bases.reduce(without, whole);
    return { bin, witnesses: names.length, value: 1 - dot(rest, rest)[0] / dot(whole, whole)[0] };
  });
}
