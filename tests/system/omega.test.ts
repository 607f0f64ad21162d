// The omega scan beside gwdetchar's, on the same channels and config.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { collect, fromSeries, omegaScan, OmegaScan, Pipeline } from '../../src/index.js';
import { CONFIG, GPS, sensors, START } from '../support/omega.js';
import { describeDetchar, detcharPython } from '../support/peers.js';
import { folderWith } from '../support/scratch.js';

const SCRIPT = `
from gwdetchar import omega
from gwdetchar.omega import config
from gwpy.segments import Segment
from gwpy.signal.qtransform import q_scan
from gwpy.timeseries import TimeSeries

gps = given['gps']
parser = config.OmegaConfigParser(ifo='X1')
parser.read(['omega.ini'])
blocks = parser.get_channel_blocks()
primary = blocks.pop('primary')

def data(name: str, block: config.OmegaChannelList) -> TimeSeries:
    rate, samples = given['channels'][name]
    reach = block.duration / 2 + 1
    return TimeSeries(samples, t0=given['start'], sample_rate=rate).crop(gps - reach, gps + reach)

template = omega.primary(gps, primary.length, data(primary.channel.name, primary), primary.fftlength, f_low=primary.flow)
found = {}
for block in blocks.values():
    for channel in block.channels:
        raw = data(channel.name, block)
        white = omega.conditioner(raw, block.fftlength, resample=block.resample, f_low=channel.frange[0])[0]
        search = Segment(gps - block.search / 2, gps + block.search / 2)
        gram, rate = q_scan(white, mismatch=channel.mismatch, qrange=channel.qrange, frange=channel.frange, search=search)
        shown = omega.scan(gps, channel, raw, block.fftlength, resample=block.resample, fthresh=3.171e-8, search=block.search, nt=20, nf=20)
        channel.save_loudest_tile_features(gram, omega.cross_correlate(white, template), gps=gps, dt=block.dt)
        found[channel.name] = dict(gram.peak, q=gram.plane.q, rate=rate, isShown=shown is not None, correlation=channel.corr, delay=channel.delay)
answer(found)
`;

describeDetchar('gwdetchar', () => {
  test('finds the same tiles, shows the same channels, and ranks them alike', { timeout: 120_000 }, async () => {
    const folder = folderWith({ 'omega.ini': CONFIG });
    const data = sensors();
    const channels = Object.fromEntries(Array.from(data, ([name, one]) => [name, [one.rate.toNumber(), one.data]]));
    const theirs = detcharPython(folder, SCRIPT, { gps: GPS, start: START, channels });
    const pipeline = new Pipeline();
    const scan = omegaScan({ gps: GPS, config: join(folder, 'omega.ini'), ifo: 'X1' });
    const collected = pipeline.from(fromSeries(data)).pipe(scan).to(collect());
    await pipeline.run();
    const ours = collected.value(OmegaScan);

    expect(ours.channels.length).toBe(7);
    for (const { channel, time, frequency, q, energy, falseAlarmRate, isShown, correlation, delay } of ours.channels) {
      const other = theirs[channel];
      expect([time, frequency, q, isShown], channel).toEqual([
        expect.closeTo(other.time, 6),
        expect.closeTo(other.frequency, 9),
        expect.closeTo(other.q, 9),
        other.isShown,
      ]);
      expect(Math.abs(energy / other.energy - 1), channel).toBeLessThan(0.01);
      // The rate falls as exp(−energy), so this compares the count of tiles before it.
      if (other.rate > 1e-300)
        expect(Math.log(falseAlarmRate) + energy).toBeCloseTo(Math.log(other.rate) + other.energy, 6);
      if (!isShown) continue;
      // gwdetchar rounds a correlation to a tenth, and cuts a delay to whole milliseconds.
      expect(Math.abs(correlation - other.correlation), channel).toBeLessThan(0.05 + 0.01 * correlation);
      expect(Math.abs(1000 * delay - other.delay), channel).toBeLessThan(1);
    }
    const ranks = ours.shown.map(({ channel }) => theirs[channel].correlation);
    expect(ranks).toEqual(ranks.toSorted((a, b) => b - a));
  });
});
