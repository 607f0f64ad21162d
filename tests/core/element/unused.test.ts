import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FrequencySeries, TimeSeries, write } from '../../../src/index.js';
import { folderWith } from '../../support/scratch.js';
import { ranSpec } from '../../support/specs.js';

const NOISE = 's: { type: signal, waveform: noise, rate: 256, duration: 8 }';
const PAIR = 's: { type: simulate, duration: 8, rate: 256, auxChannels: 3, auxRates: [256] }';
const ASD = 'a: { type: asd }';
const plot = (options: string) => `p: { type: plot, dpi: 30, ${options} }`;

async function unused(elements: string[]) {
  const folder = folderWith({ 'plain.txt': '1\n3\n2\n4\n', 'rows.csv': 'time,snr\n1,8\n2,9\n' });
  await write(join(folder, 'a.npz'), new TimeSeries([1, 2, 3, 4], { rate: 2, name: 'X1:A' }));
  await write(join(folder, 'f.npz'), new FrequencySeries([1, 2, 3], { df: 1, name: 'X1:A' }));
  const { warnings } = await ranSpec(elements, {}, folder);
  return warnings.flatMap((text) => /^The option (\w+) has no effect/.exec(text)?.[1] ?? []).sort();
}

describe('an option without effect is named in a warning', () => {
  it.each([
    ['endFrequency seed time', ['s: { type: signal, duration: 1, endFrequency: 9, time: 0.5, seed: 2 }']],
    ['frequency maxLag', ['s: { type: signal, duration: 1, waveform: noise, frequency: 9, maxLag: 1 }']],
    ['calibrate epoch flag rate', ['f: { type: file, path: a.npz, rate: 9, epoch: 5, calibrate: true, flag: A }']],
    ['timeZone', ['f: { type: file, path: plain.txt, rate: 9, epoch: 5, timeZone: JST }']],
    ['start', ['f: { type: file, path: f.npz, start: 5 }']],
    ['ddof', [NOISE, 'r: { type: rolling, window: 1, ddof: 1 }']],
    ['medianLimit', [NOISE, 'a: { type: psd, method: mean, medianLimit: 9 }']],
    ['search', [NOISE, 'q: { type: qtransform, search: 1 }']],
    ['margin noise', [NOISE, 'e: { type: emd, modes: 1, noise: 1, margin: 1 }']],
    ['margin', [NOISE, 'd: { type: detrend, margin: 1 }']],
    ['degrees', [NOISE, 'h: { type: hilbert }', 'c: { type: complexPart, part: real, degrees: true }']],
    ['criterion', [NOISE, 'a: { type: arima, criterion: bic }']],
    ['components seed', [NOISE, 'm: { type: fitModel, method: standardize, seed: 1, components: 1 }']],
    ['ddof', [NOISE, 'z: { type: standardize, robust: true, ddof: 1 }']],
    ['degree', [NOISE, 'f: { type: fitCurve, model: sine, degree: 3 }']],
    ['medianLimit', [PAIR, 'c: { type: coherence, reference: X1:STRAIN, medianLimit: 9 }']],
    ['medianLimit', [PAIR, 'b: { type: bruco, target: X1:STRAIN, medianLimit: 9 }']],
    ['micSamples', [PAIR, 'a: { type: association, target: X1:STRAIN, micSamples: 99 }']],
    ['maxLag', [PAIR, 'i: { type: systemIdentification, input: X1:STRAIN, maxLag: 2 }']],
    ['stride', [NOISE, ASD, 'p: { type: findPeaks, stride: 2 }']],
    ['vetoFlag', [NOISE, 'k: { type: segments, keep: [[0, 4]], vetoFlag: A }']],
    ['energy', [NOISE, 'r: { type: range, stride: 4, measure: sensemon, energy: 1, mass1: 2 }']],
    [
      'fftLength mass1',
      [NOISE, 'g: { type: spectrogram, stride: 4 }', 'r: { type: range, measure: burst, mass1: 2, fftLength: 1 }'],
    ],
    ['normalizeGain unit', [NOISE, 'z: { type: zpk, analog: false, poles: [0.5], unit: Hz, normalizeGain: true }']],
    [
      'clim fftLength frange xscale',
      [NOISE, plot('clim: [0, 1], fftLength: 1, frange: [1, 9], xscale: log, timeUnit: s')],
    ],
    [
      'qrange start timeUnit',
      [NOISE, ASD, plot('qrange: [4, 8], start: 1, timeUnit: ms, frange: [1, 9], xscale: log')],
    ],
    ['format keep', [NOISE, plot('path: a.png, format: svg, keep: 2')]],
    ['plotType', ['f: { type: file, path: rows.csv }', plot('plotType: asd, start: 1')]],
    ['', [NOISE, plot('plotType: spectrogram, fftLength: 1, clim: [0.01, 1], frange: [2, 99], start: 1')]],
  ])('%s', async (names, elements) => {
    expect((await unused(elements)).join(' ')).toBe(names);
  });
});
