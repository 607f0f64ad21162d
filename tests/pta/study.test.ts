import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import { collect, Pipeline, type RunOptions, UsageError } from '../../src/index.js';
import {
  drawPulsars,
  overlapMatrices,
  pixelCenters,
  PtaComparison,
  ptaEstimate,
  PtaEstimator,
  ptaGather,
  ptaSimulate,
  PtaResult,
  PtaSimulator,
  ptaStudy,
  realHarmonics,
} from '../../src/pta.js';
import { loadResult, saveResult } from '../../src/series/result.js';
import { expectClose } from '../support/numbers.js';

type Options = Parameters<typeof ptaSimulate>[0];
const SMALL = { pulsars: 20, nside: 3, runs: 40 };

async function study(options: Options, run: RunOptions = {}) {
  const pipeline = new Pipeline();
  const collected = pipeline
    .from(ptaSimulate({ ...SMALL, ...options }))
    .pipe(ptaEstimate(), ptaGather())
    .to(collect());
  const journal = await pipeline.run(run);
  return { result: collected.value(PtaResult), warnings: [...journal.warnings.keys()].join() };
}

describe('the sky', () => {
  // From healpy 1.16's pix2ang(12, pixel).
  it.each([
    [0, 0.06805451385130692, 0.7853981633974483],
    [3, 0.06805451385130692, 5.497787143782138],
    [4, 0.13618798497945206, 0.39269908169872414],
    [100, 0.4809105673604791, 3.7025913417308276],
    [263, 0.7671274223365896, 6.211785474143454],
    [264, 0.8410686705679303, 0.06544984694978735],
    [312, 0.9133327704132529, 0.0],
    [863, 1.5707963267948966, 3.076142806640006],
    [864, 1.5707963267948966, 3.20704250053958],
    [1464, 2.3744652312532035, 0.07139983303613166],
    [1727, 3.073538139738486, 5.497787143782138],
  ])('has pixel %i where healpy has it', (pixel, theta, phi) => {
    expectClose(Object.values(pixelCenters(12)[pixel]), [theta, phi], 1e-14);
  });

  it('has harmonics that go as y, z and x, and the usual quadrupoles', () => {
    const [theta, phi] = [1.1, 2.3];
    const [x, y, z] = [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
    const [a, b] = [Math.sqrt(3), Math.sqrt(15)];
    const expected = [
      1,
      a * y,
      a * z,
      a * x,
      b * x * y,
      b * y * z,
      (Math.sqrt(5) * (3 * z * z - 1)) / 2,
      b * x * z,
      (b * (x * x - y * y)) / 2,
    ];
    expectClose(
      realHarmonics(2, { theta, phi }),
      expected.map((value) => value / Math.sqrt(4 * Math.PI)),
      1e-14,
    );
  });

  it('has orthonormal harmonics', () => {
    const values = pixelCenters(24).map((centre) => realHarmonics(5, centre));
    const overlap = (a: number, b: number) =>
      (4 * Math.PI * values.reduce((sum, y) => sum + y[a] * y[b], 0)) / values.length;
    const gram = tabulate(36 * 36, (at) => overlap(at % 36, Math.floor(at / 36)));
    // What is left is the error of summing over pixels.
    expectClose(
      gram,
      tabulate(36 * 36, (at) => Number(at % 37 === 0)),
      2e-3,
    );
  });

  it('gives the Hellings–Downs curve', () => {
    const { directions } = drawPulsars(30, 1);
    const [overlap] = overlapMatrices(directions, 0, 24);
    const curve = tabulate(900, (at) => {
      const [i, j] = [3 * (at % 30), 3 * Math.floor(at / 30)];
      const x = (1 - [0, 1, 2].reduce((sum, axis) => sum + directions[i + axis] * directions[j + axis], 0)) / 2;
      return i === j ? 1 : 0.5 - x / 4 + 1.5 * x * Math.log(x);
    });
    expectClose(
      overlap.map((value) => value / Math.sqrt(4 * Math.PI)),
      curve,
      2e-3,
    );
  });
});

describe('a study', () => {
  const everywhere = { injectionBins: '0-14', reconstructionBins: '0-14', pulsars: 50, nside: 6, runs: 60 };

  it.each([
    [{ inject: 'dipole' }, 2, 0.162868],
    [{ inject: 'quadrupole', window: 'corrected' }, 6, 0.252313],
    [{ coefficients: [[1, -1, -0.1]] }, 1, -0.1],
  ] as [Options, number, number][])('recovers %j', async (options, harmonic, value) => {
    const { result, warnings } = await study({ ...everywhere, ...options });
    expect(result.failed).toBe(0);
    result.statistics().forEach(({ mean, error }, at) => {
      expect(Math.abs(mean - (at === 0 ? 0.282095 : at === harmonic ? value : 0))).toBeLessThan(4 * error);
      expect(error).toBeLessThan(0.01);
    });
    expect(warnings).toMatch(/overlap in 0-14/);
  });

  it('draws a run from its seed and index alone', () => {
    const draw = (seed: number, runs: number[]) =>
      new PtaSimulator(ptaStudy({ pulsars: 9, nside: 2, seed })).draw(runs);
    expect(draw(1, [0, 7, 3])[1]).toEqual(draw(1, [7])[0]);
    expect(draw(2, [7])[0].real).not.toEqual(draw(1, [7])[0].real);
  });

  it('is the same from shards as from one run', async () => {
    const parts = await Promise.all([2, 0, 1].map((index) => study({}, { shard: { index, count: 3 } })));
    const results = parts.map(({ result }) => result);
    expect(PtaResult.merge(results)).toEqual((await study({})).result);
    expect(() => PtaResult.merge([results[0], results[0]])).toThrow(/Run 2 is there twice/);
    const other = (await study({ seed: 1 })).result;
    expect(() => PtaResult.merge([results[0], other])).toThrow(/different settings/);
  });

  it('goes on from a checkpoint', async () => {
    const stop = new AbortController();
    let saved: object | undefined;
    const save = (state: object) => void (saved = structuredClone(state));
    const stopped = await study(
      {},
      { signal: stop.signal, checkpoints: { save }, onProgress: (at) => at.equals(7) && stop.abort() },
    );
    expect(stopped.result.runs).toHaveLength(7);
    expect((await study({}, { checkpoints: { save, restored: saved } })).result).toEqual((await study({})).result);
  });

  it('counts the fits that fail, and leaves them out', async () => {
    const { result, warnings } = await study({ pulsars: 4, reconstructionBins: 5 });
    const failed = result.estimates().filter(({ coefficients }) => coefficients.every(Number.isNaN)).length;
    expect(failed).toBeGreaterThan(0);
    expect(result.summary()).toContainEqual(expect.stringContaining(`of which ${failed} failed`));
    expect(result.statistics()[0].mean).not.toBeNaN();
    expect(warnings).toMatch(/Some fits failed/);
  });

  it('runs with more pulsars than there are waves', () => {
    const settings = ptaStudy({ pulsars: 40, nside: 1 });
    const [realisation] = new PtaSimulator(settings).draw([0]);
    expect(new PtaEstimator(settings).fit(realisation).converged).toBe(true);
  });

  it('is compared run by run with one that saw the same waves', async () => {
    const [corrected, baseline, other] = await Promise.all([
      study({ window: 'corrected' }),
      study({}),
      study({ seed: 1 }),
    ]);
    const comparison = new PtaComparison([corrected.result, baseline.result]);
    const [before, after] = [baseline, corrected].map(({ result }) => result.statistics()[2]);
    expect(comparison.difference(1, 2)).toMatchObject({
      mean: expect.closeTo(after.mean - before.mean, 12),
      paired: true,
    });
    expect(comparison.difference(1, 2).error).toBeLessThan(Math.hypot(before.error, after.error));
    expect(new PtaComparison([baseline.result, other.result]).difference(1, 2).paired).toBe(false);
    expect(loadResult(saveResult(comparison))).toEqual(comparison);
  });
});

describe('settings', () => {
  it.each([
    [{ case: 'inject-mid-recon-edges' }, [5, 6, 7, 8, 9], [0, 1, 2, 3, 4, 10, 11, 12, 13, 14]],
    [{ case: 1 }, [0, 1, 2, 3], [5, 6, 7, 8, 9]],
    [{ injectionBins: [4, '0 – 1'], reconstructionBins: '7,9..10' }, [0, 1, 4], [7, 9, 10]],
  ])('reads the bins of %j', (options, injectionBins, reconstructionBins) => {
    expect(ptaStudy(options as never)).toMatchObject({ injectionBins, reconstructionBins });
  });

  it.each([
    [{ inject: ['dipole', 'quadrupole'] }, /power would be negative/],
    [{ coefficients: [[1, 0, 0.2]] }, /power would be negative/],
    [{ coefficients: [[1, 2, 0.1]] }, /no harmonic with l = 1 and m = 2/],
    [{ inject: 'quadrupole', lmax: 1 }, /at least 2/],
    [{ bins: 10 }, /uses bin 14/],
    [{ injectionBins: '3-15' }, /no bin 15/],
    [{ reconstructionBins: [] }, /no bin or rising range/],
    [{ injectionBins: '5-2' }, /'5-2' is no bin/],
    [{ injectionBins: -1 }, /'-1' is no bin/],
    [{ pulsars: 2 }, /too few pairs/],
    [{ pulsars: 100000 }, /GiB, and the limit is 4/],
    [{ nside: 1, lmax: 3 }, /at least 2/],
    [{ case: 'Inject_All' }, /Inject_Low4_Recon_High/],
    [{ window: 'hann' }, /baseline, corrected/],
    [{ runs: 0 }, /runs/],
  ])('refuses %j', (options, message) => {
    expect(() => ptaSimulate(options as never)).toThrow(message);
    expect(() => ptaSimulate(options as never)).toThrow(UsageError);
  });
});
