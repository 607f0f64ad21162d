// Never run: `types.test.ts` compiles it against the built package.
import * as sf from '../../dist/index.js';

declare const series: sf.TimeSeries;
declare const dict: sf.TimeSeriesDict;
declare const spectrum: sf.FrequencySeries;
declare const stream: sf.Stream;
declare const flag: boolean;
const band = sf.bandpass({ low: 30, high: 300 });

// @ts-expect-error A spectrum cannot be filtered.
series.apply(sf.asd(), band);
// @ts-expect-error Nor in a chain.
sf.chain(sf.asd(), band);
// @ts-expect-error Nor in a pipeline.
stream.pipe(sf.whiten(), sf.asd(), band);
// @ts-expect-error Nor after something that passes it on.
dict.apply(sf.asd(), sf.gain({ factor: 2 }), band);
// @ts-expect-error Nor on its own.
spectrum.apply(band);
// @ts-expect-error A chain takes what its first transform does.
dict.toMatrix().apply(sf.psd(), sf.chain(band, sf.asd()));
// @ts-expect-error A filter takes no complex samples.
series.apply(sf.hilbert(), band);
// @ts-expect-error A time series is no spectrum.
series.apply(sf.smooth({ width: 3 }));

const [trigger] = series.apply(band, sf.triggers()).rows();
export const row: [number, number, string] = [trigger.time, trigger.snr, trigger.channel];
export const loud: sf.Trigger[] = dict.apply(sf.chain(band, sf.triggers())).rows();
// @ts-expect-error An SNR is a number.
export const text: string = trigger.snr;

// All that follows works, and must go on compiling.
export const smoothed: sf.FrequencySeries = series.apply(
  band,
  sf.asd(),
  sf.gain({ factor: 2 }),
  sf.smooth({ width: 3 }),
);
series.apply(sf.hilbert()).apply(sf.complexPart({ part: 'real' }));
series.apply(flag ? sf.asd() : band, sf.gain({ factor: 2 }));
series.apply();
stream.pipe(sf.smooth({ width: 3 }));
spectrum.apply(sf.chain(sf.gain({ factor: 2 }), sf.smooth({ width: 3 })));

const stages = [band];
stages.push(sf.rms());
series.apply(...stages, sf.asd());
const loose: sf.Transform[] = [sf.asd()];
series.apply(band, ...loose, sf.smooth({ width: 3 }));
stream.pipe(...loose);
const plain: sf.Transform<'timeseries'> = band;
series.apply(plain, sf.asd());

let branch = stream.pipe(band);
branch = branch.pipe(sf.asd());
branch.pipe(sf.smooth({ width: 3 }));

let table = series.apply(sf.triggers());
export const cell: sf.Cell = table.rows()[0][String(flag)];
table = new sf.Table([]);
export const rows: ReturnType<sf.Table['rows']> = table.rows();

export const all = <Stages extends readonly sf.Transform[]>(...given: Stages) => series.apply(...given);
export const one = <Stage extends sf.Transform>(given: Stage) => series.apply(band, given, sf.asd());
export const ofKind = <Emits extends sf.Kind>(given: sf.Transform<Emits>) => stream.pipe(given, band);
export const chained = <Stages extends [sf.Transform, ...sf.Transform[]]>(...given: Stages) => sf.chain(...given);

const options = sf.z.strictObject({});
const create = () => sf.perChannel(() => ({ push: (samples) => [samples] }));
const declared = { type: 'own', summary: '', options, example: {}, create };
const named = sf.defineTransform<typeof options, 'spectrum'>({ ...declared, accepts: ['spectrum'], emits: 'spectrum' });
spectrum.apply(named());
series.apply(sf.defineTransform(declared)());
// @ts-expect-error Users' elements are checked too.
spectrum.apply(sf.defineTransform(declared)());
