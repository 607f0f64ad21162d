import { expect, test } from 'vitest';
import { lasso, standardized } from '../../../src/dsp/lasso.js';
import { fringes } from '../../../src/index.js';
import { expectClose, noise } from '../../support/numbers.js';
import { describeDetchar, detcharPython } from '../../support/peers.js';
import { scratch } from '../../support/scratch.js';
import { motion, sensor } from '../../transforms/causes/signals.js';

describeDetchar('beside gwdetchar', () => {
  test('the fringe frequencies are the same', () => {
    const position = sensor('X1:OPTIC', 16, motion('optic', 0.1, 0.3), 0.05, 'um');
    const theirs = detcharPython(
      scratch(),
      `
from gwdetchar.scattering import get_fringe_frequency
from gwpy.timeseries import TimeSeries
answer([get_fringe_frequency(TimeSeries(given, sample_rate=16), multiplier=n).value for n in (1, 4)])`,
      position.data,
    );
    [1, 4].forEach((harmonic, at) => expectClose(position.apply(fringes({ harmonic })).data, theirs[at], 1e-10));
  });

  test('the lasso takes the same penalty and coefficients', () => {
    const walk = (seed: string) => {
      let level = 0;
      return standardized(noise(100, seed).map((step) => (level += step)));
    };
    const cases = [0.2, 0.7, 1.5].map((level) => {
      const columns = Array.from({ length: 30 }, (_, at) => walk(`${level} ${at}`));
      const target = standardized(
        noise(100, level).map((value, at) => level * value + columns[3][at] - 0.6 * columns[7][at]),
      );
      return { columns, target };
    });
    const theirs = detcharPython(
      scratch(),
      `
from gwdetchar.lasso import find_alpha
from sklearn.linear_model import Lasso
def fitted(data, target):
    alpha = find_alpha(data, target)
    return {'alpha': alpha, 'coefficients': Lasso(alpha, tol=1e-12, max_iter=100000).fit(data, target).coef_}
answer([fitted(np.array(one['columns']).T, np.array(one['target'])) for one in given])`,
      cases,
    );
    cases.forEach(({ columns, target }, at) => {
      const { alpha, coefficients } = lasso(columns, target);
      expect(alpha).toBeCloseTo(theirs[at].alpha, 10);
      expectClose(coefficients, theirs[at].coefficients, 1e-5);
    });
  });
});
