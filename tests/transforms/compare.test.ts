import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { sine } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { compared, inBand, RATE, seriesOf, START, unsteady, white } from '../support/compared.js';

const SECONDS = 512;
const SPLIT = 256;

const stepped = (samples: Float64Array, good: number, bad: number) =>
  samples.map((value, at) => value * (at < SPLIT * RATE ? good : bad));
const summed = (...parts: Float64Array[]) => parts[0].map((_, at) => parts.reduce((sum, part) => sum + part[at], 0));

// Each witness couples into a band of its own. Every noise has the same density, so the ratios follow from the gains.
const louder = stepped(white(SECONDS, 'louder'), 1, 3);
const [stronger, appeared, went, steady] = ['stronger', 'new', 'went', 'steady'].map((name) => white(SECONDS, name));
const target = summed(
  white(SECONDS, 'own'),
  inBand(louder, 8, 14),
  stepped(inBand(stronger, 18, 24), 1, 3),
  stepped(inBand(appeared, 28, 34), 0, 2),
  stepped(inBand(went, 38, 44), 2, 0),
  // A steady coupling, under a new noise that has no witness.
  inBand(steady, 48, 54),
  stepped(inBand(white(SECONDS, 'unseen'), 48, 54), 0, 2),
  stepped(sine(SECONDS * RATE, 60, RATE), 0, 1),
);
const channels = {
  target,
  louder,
  stronger,
  appeared,
  went,
  steady,
  innocent: stepped(white(SECONDS, 'innocent'), 1, 10),
  copy: summed(
    target,
    white(SECONDS, 'copy').map((value) => 0.01 * value),
  ),
  dead: stepped(white(SECONDS, 'dead'), 1, 0),
  late: stepped(white(SECONDS, 'late'), NaN, 1),
};
const result = compared(channels, SPLIT);
const at = (frequency: number) => result.changes.find(({ low, high }) => low < frequency && frequency < high)!;
const near = (value: number, share = 0.08) => expect.toSatisfy((found: number) => Math.abs(found / value - 1) < share);

describe('compareTimes', () => {
  it('finds each band, with its edges and its ratio', () => {
    expect(result.changes).toHaveLength(6);
    expect(result.doubtful).toEqual([]);
    for (const [low, powers] of [
      [8, 10 / 2],
      [18, 10 / 2],
      [28, 5],
      [38, 1 / 5],
      [48, 6 / 2],
    ]) {
      const band = at(low + 3);
      expect(Math.abs(band.low - low)).toBeLessThan(0.8);
      expect(Math.abs(band.high - low - 6)).toBeLessThan(0.8);
      expect(band.ratio).toEqual(near(Math.sqrt(powers)));
      expect(band.chance).toBeLessThan(1e-6);
    }
    expect(at(60)).toMatchObject({ frequency: 60, low: 59.25, high: 60.75, couplings: [] });
  });

  it('tells a louder witness from a stronger coupling', () => {
    const share = near(1, 0.1);
    expect(at(11).couplings).toMatchObject([
      { channel: 'louder', kind: 'grew', cause: 'witness', share, witnessRatio: near(3), couplingRatio: near(1) },
    ]);
    expect(at(21).couplings).toMatchObject([
      { channel: 'stronger', kind: 'grew', cause: 'coupling', share, witnessRatio: near(1), couplingRatio: near(3) },
    ]);
    expect(at(31).couplings).toMatchObject([
      { channel: 'appeared', kind: 'appeared', cause: 'coupling', badCoherence: near(4 / 5), couplingRatio: NaN },
    ]);
    expect(at(41).couplings).toMatchObject([{ channel: 'went', kind: 'went', cause: 'coupling', share }]);
  });

  it('does not take a coupling that is drowned for one that went', () => expect(at(51).couplings).toEqual([]));

  it('blames the witness for a source that rises out of its own noise', () => {
    const source = stepped(inBand(white(SECONDS, 'source'), 20, 30), 0, 5);
    const pair = { target: summed(white(SECONDS, 'own'), source), sensor: summed(white(SECONDS, 'sensor'), source) };
    expect(compared(pair, SPLIT).changes).toMatchObject([
      { couplings: [{ kind: 'appeared', cause: 'witness', witnessRatio: near(Math.sqrt(26)) }] },
    ]);
  });

  it('names no copy of the target, and lists a channel that lacks one of the times', () => {
    expect(result.unsafe).toEqual(['copy']);
    expect([...result.skipped]).toEqual([['late', expect.stringMatching(/no whole segment.* in the good time/)]]);
  });

  it('names a machine that was switched on', () => {
    const pump = stepped(white(SECONDS, 'pump'), 0, 2);
    const found = compared({ target: summed(white(SECONDS, 'own'), inBand(pump, 20, 30)), pump }, SPLIT);
    expect(found.summary()[1]).toMatch(/pump appeared, .*: the witness is flat in the good time/);
  });

  it("has Welch's spectra of the two times", () => {
    const { bad } = compared({ target }, SPLIT, { outliers: 'keep' });
    const expected = seriesOf(target)
      .crop(START + SPLIT)
      .apply(sf.psd({ fftLength: 2, method: 'mean' }));
    expect(bad.psd.averages).toBe(255);
    expect([...bad.psd.data]).toEqual([...expected.data].map((value) => near(value, 1e-10)));
  });

  it('gives the range that is lost', () => {
    const strain = stepped(white(SECONDS, 'strain'), 1e-22, 2e-22);
    const { changes, good } = compared({ target: strain }, SPLIT);
    expect(changes).toHaveLength(1);
    expect(changes[0].rangeLost).toEqual(near(sf.sensemonRange(good.psd, { fmin: 10 }) / 2, 0.05));
  });

  it('leaves out a loud glitch, and says so', () => {
    const glitchy = white(SECONDS, 'glitchy');
    glitchy[400 * RATE] += 1e4;
    const { changes, doubtful, bad } = compared({ target: glitchy }, SPLIT);
    expect([...changes, ...doubtful]).toEqual([]);
    expect(new sf.SegmentList(bad.loudSpans).contains(START + 400)).toBe(true);
  });

  it('reads recorded data again if a glitch came before the usual level was known', async () => {
    const glitchy = white(128, 'early');
    glitchy[66 * RATE] += 300;
    const pipeline = new sf.Pipeline();
    const sink = pipeline
      .from(sf.fromSeries(new sf.TimeSeriesDict({ target: seriesOf(glitchy) })))
      .pipe(sf.compareTimes({ target: 'target', good: [[START, START + 64]], bad: [[START + 64, START + 128]] }))
      .to(sf.collect());
    const { warnings } = await pipeline.run();
    const { bad, changes, doubtful } = sink.value(sf.TimeComparison);
    expect([...changes, ...doubtful, ...warnings]).toEqual([]);
    // The glitch is at the middle of one FFT segment, and at the very edge of the next.
    expect(bad.psd.averages).toBe(62);
  });

  it('calls a change doubtful if it is no more than the noise varies', () => {
    const swelling = inBand(white(SECONDS, 'swell'), 20, 30).map(
      (value, at) => value * Math.exp((3 * at) / (SECONDS * RATE)),
    );
    const found = compared({ target: summed(white(SECONDS, 'own'), swelling) }, SPLIT, { outliers: 'keep' });
    expect(found.changes).toEqual([]);
    expect(found.summary()[0]).toMatch(/^Doubtful: (19|20).*–(29|30).* Hz: .* times louder/);
  });

  it('takes several segments for each time, around gaps', () => {
    const ragged = summed(unsteady(SECONDS, 1, { glitches: 0.1 }), stepped(inBand(appeared, 28, 34), 0, 2));
    const good = [
      [START + 3.3, START + 70],
      [START + 100, START + 250],
    ];
    const found = compared(
      {
        target: ragged.fill(NaN, 300 * RATE, 320 * RATE),
        appeared: appeared.slice().fill(NaN, 400 * RATE, 450 * RATE),
      },
      SPLIT,
      { good },
    );
    expect(found.changes).toMatchObject([{ couplings: [{ channel: 'appeared' }] }]);
    expect(new sf.SegmentList(found.good.spans).difference(good as [number, number][]).segments).toEqual([]);
    expect(new sf.SegmentList(found.bad.spans).contains(START + 310)).toBe(false);
  });

  it.each([
    [{ good: [[START, START + 10]] }, /good time holds 9 FFT segments of target, and 16 are needed.* at least 17 s/],
    [{ bad: [[START + 900, START + 990]] }, /bad time lies outside the data, which covers GPS 1000000000 to/],
    [{ good: [[START, START + 300]] }, /overlap, in GPS 1000000256 to 1000000300/],
    [{ good: [] }, /good time is empty/],
    [{ good: 'good.txt' }, /Only a pipeline reads segment files/],
    [{ target: 'dead' }, /target dead is a flat.* in the bad time/],
    [{ target: 'targe' }, /Did you mean 'target'/],
  ])('gives no answer for %j', (options, message) => {
    expect(() => compared({ target, dead: channels.dead }, SPLIT, options)).toThrow(message);
  });

  it.each(['h5', 'json', 'npz'])('comes back from a file of %s', async (type) => {
    for (const saved of [result, compared({ target: white(64, 'plain') }, 32)]) {
      const path = join(scratch(), `comparison.${type}`);
      await sf.write(path, saved);
      const loaded = await sf.read(path, { as: sf.TimeComparison });
      expect(loaded.changes).toEqual(saved.changes);
      expect(loaded.summary()).toEqual(saved.summary());
    }
  });
});
