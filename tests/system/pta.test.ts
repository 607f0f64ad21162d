import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { drawPulsars, pixelCenters, PtaEstimator, PtaSimulator, ptaStudy, realHarmonics } from '../../src/pta.js';
import { strainflow } from '../support/cli.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/python.js';
import { scratch } from '../support/scratch.js';

/** Runs a script on `study`, the benchmark's NumPy version of these settings, with healpy's pixels. */
function numpy(settings: ReturnType<typeof ptaStudy>, script: string, more = {}) {
  const prelude = `
import healpy
sys.dont_write_bytecode = True
sys.path.insert(0, given['peers'])
import pta
pulsars = np.c_[np.reshape(given['directions'], (-1, 3)), given['distances']]
pixels = np.transpose(healpy.pix2ang(given['nside'], np.arange(12 * given['nside'] ** 2)))
study = pta.Study(np.r_[pulsars.ravel(), pixels.ravel()], len(pulsars), given['window'] == 'corrected')
`;
  const peers = fileURLToPath(new URL('../../bench/peers', import.meta.url));
  return python(prelude + script, { ...settings, ...drawPulsars(settings.pulsars, settings.seed), peers, ...more });
}

it("has healpy's pixels", () => {
  const sides = [1, 2, 5, 12, 32];
  const script = 'import healpy\nanswer(np.hstack([healpy.pix2ang(n, np.arange(12 * n**2)) for n in given]).T.ravel())';
  expectClose(
    sides.flatMap(pixelCenters).flatMap(({ theta, phi }) => [theta, phi]),
    python(script, sides),
    1e-13,
  );
});

it("has the real forms of SciPy's harmonics", () => {
  const script = `
from math import factorial
from scipy.special import lpmv
def real(l, m):
    size = (-1) ** m * np.sqrt((2 - (m == 0)) * (2 * l + 1) / (4 * np.pi) * factorial(l - abs(m)) / factorial(l + abs(m)))
    return size * lpmv(abs(m), l, np.cos(0.7)) * (np.sin(-m * 4.1) if m < 0 else np.cos(m * 4.1))
answer([real(l, m) for l in range(13) for m in range(-l, l + 1)])`;
  expectClose(realHarmonics(12, { theta: 0.7, phi: 4.1 }), python(script), 1e-12);
});

it.each(['baseline', 'corrected'] as const)('fits as NumPy does from the formulas, with the %s window', (window) => {
  const study = ptaStudy({ window, pulsars: 45, nside: 6 });
  const [realisation] = new PtaSimulator(study).draw([3]);
  const { coefficients, stds } = new PtaEstimator(study).fit(realisation);
  const script = "answer(study.fit((np.array(given['real']) + 1j * np.array(given['imag'])).reshape(15, -1)))";
  const expected = numpy(study, script, { real: realisation.real, imag: realisation.imaginary });
  expectClose(coefficients, expected[0], 1e-10);
  expectClose(stds, expected[1], 1e-10);
});

it.each(['baseline', 'corrected'] as const)(
  'draws with the covariance of the sum over pixels, with the %s window',
  (window) => {
    // With few pixels the pulsar terms do not average out, so their phases are tested too.
    const study = ptaStudy({ window, pulsars: 4, nside: 1 });
    const drawn = new PtaSimulator(study).draw(Array.from({ length: 20000 }, (_, run) => run));
    const script = `
waves = np.tile(study.amplitudes, 2)[:, None] * np.array(list(study.responses()))
# What each wave's real and imaginary part adds to s, as [bins, pulsars, frequencies, waves].
by = lambda unit: np.einsum('if,fpk->ipfk', study.minus, unit * waves) - np.einsum('if,fpk->ipfk', study.plus, np.conj(unit * waves))
rows = np.concatenate([by(1), by(1j)], axis=-1).reshape(60, -1) / np.sqrt(2)
rows = np.r_[rows.real, rows.imag]
expected, drawn = rows @ rows.T, np.array(given['drawn'])
variances = np.diag(expected)
errors = np.sqrt((np.outer(variances, variances) + expected**2) / len(drawn))
answer(np.abs((drawn.T @ drawn / len(drawn) - expected) / errors).max())`;
    // The largest of 7260 Gaussian deviates.
    expect(numpy(study, script, { drawn: drawn.map(({ real, imaginary }) => [...real, ...imaginary]) })).toBeLessThan(
      5,
    );
  },
);

// The results stored in meamresh/PTA_FreqLeakage.
it.each([
  ['baseline', 200, [0.28196, 0.017296], [0.007458, 0.012136], 0.00996],
  ['corrected', 300, [0.281787, 0.009032], [0.00515, 0.009536], 0.00878],
])(
  'reproduces the published %s figures, in a file that NumPy opens',
  { timeout: 600_000 },
  async (window, pulsars, means, scatters, fisher) => {
    const folder = scratch();
    const run = await strainflow([
      'run',
      'pta-leakage',
      '--set',
      `window=${window}`,
      '--set',
      `pulsars=${pulsars}`,
      '--out',
      folder,
    ]);
    expect(run.code, run.stderr).toBe(0);
    const script = `
saved = np.load(given)
means = saved['means'][:, [0, 2]]
answer(dict(means=means.mean(0), scatters=means.std(0), fisher=saved['stds'][:, 2].mean(), shapes={key: saved[key].shape for key in saved},
            name=str(saved['test_name']), runs=int(saved['N_runs']), fitted=saved['fi_full'][saved['reconstruction_bins']] - saved['fi_recon']))`;
    const saved = python(script, join(folder, 'pta.npz'));
    for (const at of [0, 1]) {
      expect(Math.abs(saved.means[at] - means[at])).toBeLessThan(0.003);
      expect(Math.abs(saved.scatters[at] / scatters[at] - 1)).toBeLessThan(0.2);
    }
    expect(Math.abs(saved.fisher / fisher - 1)).toBeLessThan(0.2);
    expect(saved).toMatchObject({ name: 'Inject_Low4_Recon_High', runs: 500, fitted: Array(12).fill(0) });
    expect(saved.shapes).toMatchObject({
      ...{
        means: [500, 4],
        stds: [500, 4],
        clms_real_peak: [4],
        injection_bins: [3],
        p_vec: [pulsars, 3],
        cos_IJ: [pulsars, pulsars],
      },
      ...{ test_description: [], npulsars: [], Tspan_yrs: [], nfreqs: [], Nside: [], l_max: [] },
    });
  },
);
