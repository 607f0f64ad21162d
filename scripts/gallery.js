// Draws the pictures of docs/gallery.md from the simulated detector. Usage: node scripts/gallery.js [FOLDER]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { argv } from 'node:process';
import { fileURLToPath } from 'node:url';
import * as sf from '../dist/index.js';

const folder = argv[2] ?? fileURLToPath(new URL('../docs/gallery', import.meta.url));
const START = 1_400_000_000;

/** @type {(name: string, value: object, options?: sf.PlotOptions) => Promise<string[]>} */
const draw = (name, value, options) => sf.writePlot(join(folder, `${name}.png`), value, { dpi: 72, ...options });

const pipeline = new sf.Pipeline();
const collected = pipeline.from(sf.simulate({ start: START, duration: 128, auxChannels: 12 })).to(sf.collect());
await pipeline.run();
const data = collected.dict();

/** @type {(...names: string[]) => sf.TimeSeriesDict} */
const pick = (...names) => new sf.TimeSeriesDict(names.map((name) => collected.series(`X1:${name}`)));
const strain = collected.series('X1:STRAIN');
const white = strain.apply(sf.whiten(), sf.bandpass({ low: 30, high: 400 }));

await draw('timeseries', white.crop(START + 10, START + 120));
await draw('stack', pick('STRAIN', 'PEM-TABLE_ACC', 'PEM-MAINS_VOLTAGE').crop(START + 8, START + 8.5));
await draw('step', strain.apply(sf.bandpass({ low: 30, high: 400 }), sf.rms({ stride: 2 })), { plotType: 'step' });

const notched = strain.apply(sf.notch({ frequency: 60 }), sf.highpass({ cutoff: 30 }));
await draw('asd', new sf.TimeSeriesDict({ Raw: strain, Filtered: notched }).apply(sf.asd({ fftLength: 4 })), {
  frange: [5, 2000],
});

const input = collected.series('X1:IMC-BEAM_JITTER');
const loop = new sf.TimeSeriesDict({ input, 'Low-pass': input.apply(sf.lowpass({ cutoff: 320, zeroPhase: false })) });
await draw('bode', loop.apply(sf.transferFunction({ reference: 'input' })), { frange: [30, 450] });

const spectrogram = sf.spectrogram({ stride: 2, fftLength: 1 });
await draw('spectrogram', strain.apply(spectrogram), { frange: [10, 1000] });
const both = pick('STRAIN', 'PEM-MAINS_VOLTAGE').apply(spectrogram);
await draw('summary', both, { plotType: 'summary', frange: [10, 500], figsize: [12, 6] });

const scan = strain.crop(START + 32, START + 48).apply(sf.qtransform({ outputStride: 16, outputRate: 512 }));
await draw('qtransform', scan.crop(START + 39.5, START + 41.5), { epoch: START + 41, frange: [20, 500] });

await draw('histogram', white, { plotType: 'histogram' });
const band = pick('STRAIN', 'PEM-TABLE_ACC', 'PEM-TABLE_MIC').apply(sf.bandpass({ low: 82, high: 98 }));
await draw('pair', band, { plotType: 'pair' });

const sensors = pick('STRAIN', 'PEM-MAINS_VOLTAGE', 'PEM-TABLE_ACC').apply(sf.resample({ rate: 1024 }));
await draw('matrix', sensors.apply(sf.coherenceMatrix({ fftLength: 1 })), { figsize: [12, 7] });

await draw('bruco', data.apply(sf.bruco({ target: 'X1:STRAIN' })).figures()[0], { frange: [10, 1000] });

const survey = sf.loadSpec(fileURLToPath(new URL('../pipelines/survey.yaml', import.meta.url))).pipeline;
const causes = sf.collect();
survey.add(causes, ['causes']);
const outputDir = mkdtempSync(join(tmpdir(), 'strainflow-'));
await survey.run({ outputDir });
rmSync(outputDir, { recursive: true });
await draw('survey', causes.records[0].value.figures()[1]);
