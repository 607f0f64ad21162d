import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toGps } from '../../../src/core/time/gps.js';
import { openFile } from '../../../src/formats/registry.js';
import { bytesOf } from '../../../src/formats/support/bytes.js';
import type { FrequencySeries } from '../../../src/series/frequency-series.js';
import { load } from '../../support/instruments.js';
import { describeShared, shared } from '../../support/shared.js';

const REFUSED = {
  'gwf/P-682830700-2-6.F': /frame format version 4, but strainflow reads versions 6, 8 and 9/,
  'gwf/MbtaFake-930909680-16.gwf': /holds no time series/,
};

const list = shared('data/expected.json');
const files = Object.entries(existsSync(list) ? JSON.parse(readFileSync(list, 'utf8')).files : {}) as [string, never][];
const within = (folders: RegExp) => files.filter(([file]) => folders.test(file) && !(file in REFUSED));

/** Our name for a channel, from the other reader's. */
function nameOf(file: string, { name, duplicate_index: repeat }) {
  if (file.startsWith('miniseed'))
    return name
      .slice(5)
      .replace(/_(.)_(.)_(.)$/, '_$1$2$3')
      .replaceAll('_', '.');
  if (file.startsWith('tdms')) return name.slice(2, -1).replace("'/'", '/');
  if (file.startsWith('wav')) return `channel_${name}`;
  if (file.startsWith('win')) return name.slice(3);
  return repeat ? `${name}#${repeat + 1}` : name;
}

function expectValues(data: Float64Array, { first3, last, sum, non_finite: holes = 0 }) {
  const width = Array.isArray(last) ? 2 : 1;
  const finite = (value) => (Number.isFinite(value) ? value : 'gap');
  expect([...data.subarray(0, 3 * width)].map(finite)).toEqual(first3.flat().map(finite));
  expect([...data.subarray(-width)]).toEqual([last].flat());
  expect(data.length - data.filter(Number.isFinite).length).toBe(holes);
  [sum].flat().forEach((expected, part) => {
    const values = data.filter((value, at) => at % width === part && Number.isFinite(value));
    const scale = values.reduce((total, value) => total + Math.abs(value), 0);
    expect(Math.abs(values.reduce((total, value) => total + value) - expected)).toBeLessThanOrEqual(1e-13 * scale);
  });
}

describeShared('real files read as independent readers read them', () => {
  test.each(within(/^(gwf|miniseed|sac|gse2|knet|win|tdms|wav|ats|taffmat)\b/))('%s', async (file, { channels }) => {
    const found = await load(shared(`data/${file}`));
    const all = channels as never[];
    expect(new Set(found.names)).toEqual(new Set(all.map((channel) => nameOf(file, channel))));
    for (const channel of all) {
      const { start, sample_rate: rate, n } = channel;
      const whole = found.series(nameOf(file, channel));
      // libmseed gives each unbroken stretch by itself.
      const isPart = file.includes('gaps');
      const series = isPart ? whole.crop(start, toGps(start).plus(n / rate)) : whole;
      // npTDMS cuts times to the microsecond.
      const late = series.start.minus(toGps(start ?? 0)).toNumber();
      expect(file.startsWith('tdms') ? Math.floor(late * 1e6) : late).toBe(0);
      expect(series.rate.toNumber() / rate).toBeCloseTo(1, 14);
      expect(series.length).toBe(n);
      expectValues(series.data, channel);
      if (isPart) expect(whole.gaps.length).toBe(all.length - 1);
    }
  });

  test.each(within(/^dttxml/))('%s', async (file, { channels }) => {
    const { values } = await load(shared(`data/${file}`));
    for (const channel of channels as never[]) {
      const { name, product, start, n, f_first: low, f_last: high } = channel;
      const series = values!.get(product === 'COH' ? `${name} coherence` : name) as FrequencySeries;
      expect([series.length, series.frequencies[0], series.frequencies.at(-1)]).toEqual([n, low, high]);
      expect(series.epoch!.toNumber()).toBe(start);
      expect(series.quantity).toBe({ TF: 'transfer function', COH: 'coherence', PSD: 'asd' }[product]);
      expectValues(series.data, channel);
    }
  });

  test.each(Object.entries(REFUSED))('%s is refused with its cause', async (file, cause) => {
    await expect(openFile(shared(`data/${file}`))).rejects.toThrow(cause);
  });

  test.each(within(/^(gwf|miniseed|sac|win|tdms|wav|ats)\b/))('%s gives the same in slices', async (file) => {
    const content = await openFile(shared(`data/${file}`));
    const name = content.channels.at(-1)!;
    const whole = (await load(shared(`data/${file}`))).series(name);
    const [from, to] = [Math.floor(whole.length / 3), Math.floor(whole.length * 0.8)];
    const [start, end] = [from, to].map((index) => whole.start.plus(whole.rate.inverse().times(index)));
    const slices = content.read(name, { start, end }).map((buffer) => bytesOf(buffer.crop(start, end).data!));
    content.close?.();
    expect(Buffer.concat(slices).equals(bytesOf(whole.crop(start, end).data))).toBe(true);
  });
});
