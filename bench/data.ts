import {
  collect,
  defineSink,
  fromSeries,
  Pipeline,
  signal,
  TimeSeries,
  TimeSeriesDict,
  type Transform,
  z,
} from 'strainflow';

/** Seeded white noise. */
export async function noise(count: number): Promise<Float64Array> {
  const pipeline = new Pipeline();
  const collected = pipeline
    .from(signal({ waveform: 'noise', rate: count, duration: 1, bufferDuration: 1 / 64 }))
    .to(collect());
  await pipeline.run();
  return collected.series().data;
}

/** The rows of `data` as channels named `0000`, `0001` and so on. */
export function channelsOf(data: Float64Array | Float32Array, count: number, rate: number): TimeSeriesDict {
  const length = data.length / count;
  const row = (index: number): TimeSeries =>
    new TimeSeries(data.subarray(index * length, (index + 1) * length), {
      rate,
      start: 1400000000,
      name: String(index).padStart(4, '0'),
    });
  return new TimeSeriesDict(Array.from({ length: count }, (_, index) => row(index)));
}

/** The public way: series in memory, through a pipeline in frames of `bufferDuration` seconds. Gives the last record, and copies any samples `into` an array. */
export async function piped(
  series: TimeSeriesDict,
  transform: Transform,
  bufferDuration = 1,
  into?: Float64Array,
): Promise<unknown> {
  let value: unknown;
  const filled = new Map([...series.keys()].map((name, index) => [name, (index * (into?.length ?? 0)) / series.size]));
  const keep = defineSink({
    type: 'keep',
    summary: '',
    options: z.strictObject({}),
    example: {},
    open: () => ({
      write({ channels, records }): void {
        value = records.at(-1)?.value ?? value;
        for (const [name, buffers] of channels) {
          for (const { data = [] } of buffers) {
            into?.set(data, filled.get(name));
            filled.set(name, (filled.get(name) ?? 0) + data.length);
          }
        }
      },
    }),
  });
  const pipeline = new Pipeline();
  pipeline.from(fromSeries(series, { bufferDuration })).pipe(transform).to(keep());
  await pipeline.run();
  return value;
}
