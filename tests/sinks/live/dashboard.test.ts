import { describe, expect, it } from 'vitest';
import { dashboard, FrequencySeries, Ratio, SeriesBuffer } from '../../../src/index.js';
import { curveOf } from '../../../src/sinks/live/dashboard/curves.js';
import { Strip } from '../../../src/sinks/live/dashboard/strips.js';
import { serve } from '../../support/dashboard.js';
import { second, until } from '../../support/live.js';

describe('dashboard', () => {
  it('is healthy only while data is fresh, however slow another input is', async () => {
    const { queue, url } = await serve({ staleAfter: 1 });
    const health = () => fetch(`${url}healthz`).then(async (response) => `${response.status} ${await response.text()}`);
    expect(await health()).toMatch(/^503 no data has come yet/);
    let time = 0;
    await until(async () => (queue.push(second(time++)), (await health()) === '200 ok\n'));
    await until(async () => /^503 stale/.test(await health()));
  });

  it('gives metrics, in which names stay text', async () => {
    const { queue, seen, url } = await serve();
    queue.push(second(1, ['A', 'a"b\n']), second(4, ['A', 'a"b\n']));
    await until(() => seen.position() === 5);
    const lines = (await (await fetch(`${url}metrics`)).text()).split('\n');
    expect(lines).toEqual(
      expect.arrayContaining([
        'strainflow_channel_value{channel="a\\"b\\n"} 4.75',
        'strainflow_lost_seconds{element="test",reason="no data"} 2',
        'strainflow_gap_seconds_total{reason="no data"} 4',
        'strainflow_element_lag_seconds{element="alert"} 0',
        'strainflow_alerts_raised 2',
      ]),
    );
  });

  it('is read-only, and without a token answers only as localhost', async () => {
    const { url, request } = await serve();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect((await fetch(url, { method: 'POST' })).status).toBe(405);
    expect((await fetch(`${url}package.json`)).status).toBe(404);
    expect((await request('', { host: 'localhost:9' })).statusCode).toBe(200);
    expect((await request('', { host: 'monitor.example' })).statusCode).toBe(403);
  });

  it('needs a token for any other address, and then on every path', async () => {
    for (const host of ['0.0.0.0', '::', '127.0.0.1.example'])
      expect(() => dashboard({ host })).toThrow(/Set STRAINFLOW_TOKEN/);
    const { request, run } = await serve({ token: 'sesame' });
    for (const path of ['', 'events', 'metrics', 'healthz', '?token=sesam'])
      expect((await request(path)).statusCode).toBe(401);
    expect((await request('?token=sesame')).statusCode).toBe(200);
    expect((await request('metrics', { authorization: 'Bearer sesame' })).statusCode).toBe(200);
    expect(run.log.join()).not.toContain('sesame');
  });

  it('sends a page only the traces that it shows, of thousands', async () => {
    const { queue, seen, look } = await serve();
    queue.push(
      second(
        1,
        Array.from({ length: 2000 }, (_, at) => `H1:SUS-${at}_DQ`),
      ),
    );
    await until(() => seen.position() === 2);
    const { strips, traces } = await look('find=sus+99_&first=6&count=3&pin=H1:SUS-1234_DQ&pin=NONE');
    // Twenty channels match, and so do their trends.
    expect(traces).toMatchObject({ first: 6, found: 40 });
    expect(strips.map(({ name }) => name)).toEqual([1234, 699, 799, 899].map((at) => `H1:SUS-${at}_DQ`));
  });

  it('refuses a state or a range that the pipeline does not have', async () => {
    await expect(serve({ state: 'alert' })).rejects.toThrow(/'alert' is no stateGate or stateSegments/);
    await expect(serve({ range: 'bns' })).rejects.toThrow(/'bns' does not feed the dashboard/);
  });

  it('says when its port is taken', async () => {
    const { url } = await serve();
    await expect(serve({ port: Number(new URL(url).port) })).rejects.toThrow(/the port is in use/);
  });
});

describe('what the dashboard keeps', () => {
  it('of a trace is the extremes of each column, with gaps, for a bounded time', () => {
    const buffer = new SeriesBuffer({ offset: 0.5, rate: 2, data: [1, 2, 9, 4, 3] });
    const strip = new Strip(buffer, Ratio.of(600), Ratio.of(1440));
    for (const part of [buffer.slice(0, 2), buffer.slice(2, 5), buffer.at(5, { gap: 'x', length: 2 })]) strip.add(part);
    expect(strip.since('recent')).toMatchObject({
      step: 1,
      first: 0,
      columns: [
        [1, 1],
        [2, 9],
        [3, 4],
        [NaN, NaN],
      ],
    });
    expect(strip.since('trend')).toMatchObject({
      step: 2,
      first: 0,
      columns: [
        [1, 9],
        [3, 4],
      ],
    });
    strip.add(buffer.at(7, { gap: 'x', length: 1e12 }));
    expect(strip.since('recent').columns).toEqual(Array(601).fill([NaN, NaN]));
    expect(strip.since('trend').columns).toEqual(Array(721).fill([NaN, NaN]));
  });

  it('of a spectrum still has its lines, and a PSD serves as the reference of an ASD', () => {
    const spectrum = new FrequencySeries(new Float64Array(65537).fill(1).with(50_000, 7), {
      df: 0.125,
      quantity: 'asd',
    });
    const { frequencies, values, reference } = curveOf(
      spectrum,
      new FrequencySeries([4, 4], { frequencies: [10, 1e4], quantity: 'psd' }),
    );
    expect(values.length).toBeLessThan(1700);
    expect(frequencies[values.indexOf(7)]).toBe(6250);
    expect([reference![0], reference!.at(-1)]).toEqual([NaN, 2]);
  });
});
