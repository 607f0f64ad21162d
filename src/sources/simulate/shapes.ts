// What the scenarios of the simulated detector share.
import type { Generated } from '../generated.js';

export type Samples = Generated['samples'];

/** Low and high, in hertz. */
export type Band = readonly [number, number];

export const modulo = (value: number, step: number): number => value - Math.floor(value / step) * step;

/** Defers a channel's setup until it is first read, since a shard reads only a few channels. */
export function lazily(make: () => Samples): Samples {
  let samples: Samples | undefined;
  return (first, count) => (samples ??= make())(first, count);
}

/** 1 in a band and 0 outside it, with edges `edge` hertz wide just inside. */
export function inBand(frequency: number, [low, high]: Band, edge = 1): number {
  return Math.sin((Math.PI / 2) * Math.max(0, Math.min((frequency - low) / edge, (high - frequency) / edge, 1))) ** 2;
}

export interface Burst {
  readonly frequency: number;
  readonly q: number;
  readonly amplitude: number;
}

/** A burst at `t` seconds from its peak. */
export function sineGaussian({ frequency, q, amplitude }: Burst, t: number): number {
  const envelope = amplitude * Math.exp(-(((Math.SQRT2 * Math.PI * frequency * t) / q) ** 2));
  return envelope * Math.cos(2 * Math.PI * frequency * t);
}
