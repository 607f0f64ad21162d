import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { expectClose, noise } from '../support/numbers.js';

const series = new sf.TimeSeries(noise(640), { rate: 64, name: 'x' });
const psdWith = (window: unknown) =>
  series.apply(sf.psd({ window: window as string, fftLength: 1, overlap: 0.5 })).data;

it('takes a window as SciPy and users spell it', () => {
  const kaiser = psdWith(['kaiser', 14]);
  for (const window of [14, 'kaiser 14', 'Kaiser(14)', 'kaiser,1.4e1', "('kaiser', 14.0)"])
    expect(psdWith(window)).toEqual(kaiser);
  expect(psdWith('General Gaussian, 1, 9')).toEqual(psdWith(['gauss', 9]));
  expect(psdWith('exponential None 3')).toEqual(psdWith(['exponential', 32, 3]));
  expect(psdWith('Blackman-Harris')).toEqual(psdWith('blackmanharris'));
  const hann = Array.from({ length: 64 }, (_, at) => Math.sin((Math.PI * at) / 64) ** 2);
  for (const window of [hann, Float64Array.from(hann), 'hanning', ['tukey', 1], ['general_cosine', [0.5, 0.5]]])
    expectClose(psdWith(window), psdWith('hann'), 1e-13);
});

it('takes one in a spec', async () => {
  const windowOf = (text: string) =>
    sf.parseSpec(
      `elements:\n  a: { type: signal, duration: 1 }\n  b: { type: psd, window: ${text} }\n  c: { type: plot }`,
    ).pipeline.nodes[1].element.options.window;
  expect(['[kaiser, 14]', '14', 'kaiser 14'].map(windowOf)).toEqual(Array(3).fill(['kaiser', 14]));
  expect(windowOf('[0, 1, 0.5]')).toEqual(Float64Array.of(0, 1, 0.5));
});

it.each([
  ['kaiser', /needs its beta/],
  ['kaizer 3', /'kaizer' is not known.*kaiser/],
  [['tukey', 2], /alpha of tukey must be a number from 0 to 1, not 2/],
  [['tukey', 'wide'], /not wide/],
  [['hann', 2], /takes 0 parameters, not 1/],
  [[0, 0], /not all zero/],
  [[], /must be a name/],
  [[1, 2, 1], /3 weights, but an FFT segment has 64 samples/],
])('refuses %j', (window, message) => expect(() => psdWith(window)).toThrow(message));
