// Against pandas, SciPy, scikit-learn and statsmodels.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tabulate } from '../../src/dsp/arrays.js';
import * as sf from '../../src/index.js';
import { kpss } from '../../src/transforms/models/fit-arima.js';
import { expectClose, noise } from '../support/numbers.js';
import { python } from '../support/python.js';
import { scratch } from '../support/scratch.js';

const series = (data: ArrayLike<number>, name = 'x') => new sf.TimeSeries(data, { rate: 1, name });
const dictOf = (columns: ArrayLike<number>[]) => new sf.TimeSeriesDict(columns.map((one, at) => series(one, `c${at}`)));
const flat = (dict: sf.TimeSeriesDict) => [...dict.values()].flatMap(({ data }) => [...data]);

it('rolls as pandas does', () => {
  const x = noise(300).map((value) => Math.round(8 * value) / 8);
  const statistics = ['mean', 'median', 'std', 'min', 'max', 'skewness', 'kurtosis'] as const;
  const cases = statistics.flatMap((statistic) =>
    [10, 21, 400].flatMap((window) => [false, true].map((center) => ({ statistic, window, center, minCount: 5 }))),
  );
  const expected = python(
    `
import pandas as pd
from scipy import stats
def rolled(statistic, window, center, minCount):
    r = pd.Series(given['x']).rolling(window, center=center, min_periods=minCount)
    own = dict(std=lambda: r.std(ddof=0), skewness=lambda: r.apply(stats.skew, raw=True), kurtosis=lambda: r.apply(stats.kurtosis, raw=True))
    return (own.get(statistic) or getattr(r, statistic))().fillna(9).values
answer([rolled(**case) for case in given['cases']])`,
    { x, cases },
  );
  cases.forEach((options, at) => {
    const { data } = series(x).apply(sf.rolling(options));
    expectClose(
      data.map((value) => (Number.isNaN(value) ? 9 : value)),
      expected[at],
      1e-12,
    );
  });
});

it("imputes as SciPy's interp1d does", () => {
  const x = noise(400).map((value, at) => (at < 3 || at > 396 || at % 17 < 1 || (at > 200 && at < 212) ? NaN : value));
  const methods = ['linear', 'nearest', 'quadratic', 'cubic'] as const;
  const expected = python(
    `
from scipy.interpolate import interp1d
x = np.array(given['x'], dtype=float)
t, known = np.arange(len(x)), np.isfinite(x)
answer([interp1d(t[known], x[known], kind=kind, fill_value='extrapolate')(t) for kind in given['methods']])`,
    { x, methods },
  );
  methods.forEach((method, at) => expectClose(series(x).apply(sf.impute({ method })).data, expected[at], 1e-12));
});

it("counts as NumPy's histogram does", () => {
  const [x, w] = [noise(5000).map((value) => Math.round(value * 10) / 10), noise(5000, 1)];
  const [counts, edges, weighted] = python(
    `answer([*np.histogram(given['x'], 20), np.histogram(given['x'], 40, (-2, 2), weights=given['w'])[0]])`,
    { x, w },
  );
  expect(sf.Histogram.of(x, { bins: 20 })).toMatchObject({
    values: Float64Array.from(counts),
    edges: Float64Array.from(edges),
  });
  const streamed = dictOf([x, w]).apply(sf.histogram({ bins: 40, range: [-2, 2], weights: 'c1' }));
  expectClose(streamed.get('c0')!.values, weighted, 1e-13);
});

describe('linear models', () => {
  const count = 4000;
  const sources = [
    tabulate(count, (at) => Math.sin(at / 7)),
    tabulate(count, (at) => (at % 53) / 53),
    noise(count).map((value) => value ** 3),
  ];
  const mixed = [
    [1, 2, 0.3],
    [0.5, -3, 0.2],
    [-1.5, 1, 0.1],
  ].map((row, channel) =>
    tabulate(count, (at) => 10 * channel + row[0] * sources[0][at] + row[1] * sources[1][at] + row[2] * sources[2][at]),
  );

  it("give scikit-learn's scores", () => {
    const expected = python(
      `
from scipy import linalg, stats
from sklearn.decomposition import PCA, FastICA
from sklearn.preprocessing import StandardScaler
x = np.array(given).T
def signs(rows):
    return np.sign(rows[np.arange(len(rows)), abs(rows).argmax(1)])
def scores(model, data):
    return (model.fit_transform(data) * signs(model.components_)).T.ravel()
z = StandardScaler().fit_transform(x)
ica = FastICA(whiten='unit-variance', tol=1e-12, max_iter=1000, random_state=0)
s = ica.fit_transform(x)
order = np.argsort(-np.linalg.norm(ica.mixing_ * s.std(0), axis=0))
answer(dict(
    plain=z.T.ravel(), robust=((x - np.median(x, 0)) / stats.median_abs_deviation(x, scale='normal')).T.ravel(),
    pca=scores(PCA(2), x), white=scores(PCA(whiten=True), x), chained=scores(PCA(2), z),
    explained=PCA(2).fit(z).explained_variance_ratio_,
    zca=((x - x.mean(0)) @ linalg.inv(linalg.sqrtm(np.cov(x.T)))).T.ravel(),
    ica=(s / s.std(0, ddof=1) * signs(ica.mixing_.T))[:, order].T.ravel()))`,
      mixed,
    );
    const dict = dictOf(mixed);
    const model = dict.apply(sf.fitModel({ method: ['standardize', 'pca'], components: 2 }));
    expectClose(model.explained, expected.explained, 1e-11);
    const actual = {
      plain: sf.standardize(),
      robust: sf.standardize({ robust: true }),
      pca: sf.pca({ components: 2 }),
      white: sf.whitenChannels(),
      zca: sf.whitenChannels({ method: 'zca' }),
      chained: sf.applyModel({ model }),
    };
    for (const [name, transform] of Object.entries(actual))
      expectClose(flat(dict.apply(transform)), expected[name], 1e-11);
    expectClose(flat(dict.apply(sf.ica())), expected.ica, 1e-4);
  });

  it("give scikit-learn's Ledoit–Wolf shrinkage and partial correlations", () => {
    const columns = Array.from({ length: 7 }, (_, at) =>
      noise(60, at).map((value, row) => 5 + value + mixed[at % 3][row]),
    );
    const [shrinkage, shrunk, plain] = python(
      `
from sklearn.covariance import LedoitWolf, EmpiricalCovariance
x = np.array(given).T
def partial(model):
    d = np.sqrt(np.diag(model.precision_))
    return (2 * np.eye(len(d)) - model.precision_ / np.outer(d, d)).ravel()
best = LedoitWolf().fit((x - x.mean(0)) / x.std(0))
answer([best.shrinkage_, partial(best), partial(EmpiricalCovariance().fit(x))])`,
      columns,
    );
    const result = dictOf(columns).apply(sf.partialCorrelation({ shrinkage: 'auto' }));
    expectClose([result.shrinkage], [shrinkage], 1e-11);
    expectClose(result.partial.data, shrunk, 1e-11);
    expectClose(dictOf(columns).apply(sf.partialCorrelation()).partial.data, plain, 1e-11);
  });
});

it('measures association as SciPy, statsmodels and minepy do', () => {
  const x = noise(700).map((value) => Math.round(4 * value));
  const y = noise(700, 1).map((value, at) => Math.round(3 * value + x[at] ** 2 / 8 - x[at] / 3));
  const [expected, line, noisy] = python(
    `
from scipy import stats
from statsmodels.stats.dist_dependence_measures import distance_correlation
x, y = np.array(given, dtype=float)
t = np.linspace(0, 1, 1000)
np.random.seed(0)
answer([[stats.pearsonr(x, y)[0], stats.spearmanr(x, y)[0], stats.kendalltau(x, y)[0], distance_correlation(x, y)],
    t, np.sin(10 * np.pi * t) + t + np.random.uniform(-1, 1, 1000)])`,
    [x, y],
  );
  const scan = dictOf([x, y]).apply(
    sf.association({ target: 'c0', measure: ['pearson', 'spearman', 'kendall', 'distance'] }),
  );
  expectClose(scan.ranking[0].scores, expected, 1e-11);
  // The example in minepy's manual, and the value that it prints.
  const example = dictOf([line, noisy]).apply(sf.association({ target: 'c0', measure: 'mic' }));
  expect(example.scores().get('c1')).toBeCloseTo(0.505716693417, 11);
});

describe('arima', () => {
  const cases = [
    { order: [2, 0, 0] },
    { order: [0, 0, 2] },
    { order: [2, 0, 1], gaps: true },
    { order: [1, 1, 1], integrated: true },
    { order: [1, 1, 0], integrated: true, constant: true },
    { order: [1, 0, 1], seasonalOrder: [1, 0, 1, 4] },
    { order: [0, 1, 1], seasonalOrder: [0, 1, 1, 12], integrated: true },
  ];
  let references: ReturnType<typeof python>;
  const reference = () =>
    (references ??= python(
      `
import warnings
from scipy import signal
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import kpss
warnings.simplefilter('ignore')
def fit(order, seasonalOrder=(0, 0, 0, 0), gaps=False, integrated=False, constant=False):
    x = signal.lfilter(np.convolve([1, 0.4], [1, 0, 0, 0, 0.5]), np.convolve([1, -0.7, 0.3], [1, 0, 0, 0, -0.4]), given['shocks']) + 0.3
    if seasonalOrder[1]:
        x = signal.lfilter([1] + [0] * 11 + [-0.5], [1] + [0] * 11 + [-1], x)
    if integrated:
        x = x.cumsum()
    if gaps:
        x[100:107] = x[300] = np.nan
    model = ARIMA(x, order=order, seasonal_order=seasonalOrder, trend='t' if constant else None)
    result = model.fit(method_kwargs=dict(maxiter=2000, pgtol=1e-9, factr=10))
    ahead = result.get_forecast(30)
    return dict(x=np.where(np.isnan(x), None, x), values=result.params, errors=result.bse, llf=result.llf, aic=result.aic, 
        bic=result.bic + len(result.params) * np.log(np.isfinite(x).mean()),  # It counts missing samples, and we do not.
        mean=ahead.predicted_mean, se=ahead.se_mean)
answer(dict(fits=[fit(**case) for case in given['cases']], kpss=kpss(given['shocks'], nlags=5)[0]))`,
      { cases, shocks: noise(500) },
    ));

  it.each(cases.map((one, at) => ({ ...one, at })))(
    "is statsmodels' for $order $seasonalOrder",
    ({ at, order, seasonalOrder, constant }) => {
      const expected = reference().fits[at];
      const data = series(expected.x.map((value: number | null) => value ?? NaN));
      const model = data.apply(sf.arima({ order, seasonalOrder, constant } as never));
      expect(Math.abs(model.logLikelihood - expected.llf)).toBeLessThan(1e-3);
      expectClose([model.aic, model.bic], [expected.aic, expected.bic], 1e-5);
      expectClose(Object.values(model.parameters), expected.values, 1e-3);
      expectClose(Object.values(model.errors), expected.errors, 1e-2);
      expectClose(model.forecast(30).mean.data, expected.mean, 1e-3);
      expectClose(model.forecast(30).error.data, expected.se, 1e-3);
    },
  );

  it("has statsmodels' KPSS statistic", () => expectClose([kpss(noise(500))], [reference().kpss], 1e-12));
});

it("fits curves as SciPy's curve_fit does", () => {
  const x = tabulate(200, (at) => at / 20);
  const sigma = x.map((at) => 0.05 + at / 100);
  const y = noise(200).map((error, at) => 0.5 + 2 / (1 + ((x[at] - 4) / 0.7) ** 2) + sigma[at] * error);
  const covariance = tabulate(
    200 * 200,
    (at) => sigma[at % 200] * sigma[Math.floor(at / 200)] * 0.5 ** Math.abs((at % 200) - Math.floor(at / 200)),
  );
  const expected = python(
    `
from scipy.optimize import curve_fit
def fit(**more):
    values, covariance = curve_fit(lambda x, a, c, w, b: b + a / (1 + ((x - c) / w) ** 2), given['x'], given['y'], [2, 4, 1, 0], ftol=1e-14, xtol=1e-14, **more)
    return [values, covariance.ravel()]
answer([fit(), fit(sigma=given['sigma'], absolute_sigma=True), fit(sigma=np.reshape(given['covariance'], (200, 200)), absolute_sigma=True)])`,
    { x, y, sigma, covariance },
  );
  [{}, { sigma }, { covariance }].forEach((errors, at) => {
    const fit = sf.curveFit({ x, y, ...errors }, { model: 'lorentzian', offset: true });
    expectClose(fit.values, expected[at][0], 1e-7);
    expectClose(fit.covariance.flat(), expected[at][1], 1e-5);
  });
});

it('writes graphs that NetworkX and Graphviz read, whatever the names', async () => {
  const [source, target] = ['a <&> "b"', 'c\\ -- ];é\\'];
  const graph = new sf.ChannelGraph([{ source, target, score: -0.25 }], 'test');
  const folder = scratch();
  for (const name of ['links.graphml', 'links.dot']) await sf.write(join(folder, name), graph);
  const script = 'import networkx\nanswer(list(networkx.read_graphml(given).edges(data=True)))';
  expect(python(script, join(folder, 'links.graphml'))).toEqual([[source, target, { score: -0.25 }]]);
  const drawn = JSON.parse(execFileSync('dot', ['-Tjson', join(folder, 'links.dot')], { encoding: 'utf8' }));
  const labels = drawn.objects.map(({ _ldraw_: steps }: { _ldraw_: { text?: string }[] }) => steps.at(-1)!.text);
  expect([labels, drawn.edges[0].score]).toEqual([[source, target], '-0.25']);
});
