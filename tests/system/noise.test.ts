import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  bruco,
  BrucoResult,
  FrequencyResponseData,
  inspiralRange,
  FrequencySeries,
  read,
  readCurves,
  write,
} from '../../src/index.js';
import { expectClose } from '../support/numbers.js';
import { python } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { shared } from '../support/shared.js';
import { scenery } from '../support/witnessed.js';

it.each(['h5', 'npz', 'json'])('a Bruco result with no findings comes back from %s', async (extension) => {
  const { white, dict } = scenery(8);
  const result = dict({ y: white('y') }, 1).apply(bruco({ target: 'y' }));
  const path = join(scratch(), `bruco.${extension}`);
  await write(path, result);
  expect([result.findings, (await read(path, { as: BrucoResult })).toTree()]).toEqual([[], result.toTree()]);
});

it("Bruco's total is NumPy's multiple coherence of all the segments, within its scatter", () => {
  const { white, band, mix, dict } = scenery(128);
  const [a, b] = [white('a'), white('b')];
  const witnesses = {
    first: mix([1, a], [0.5, white('1')]),
    second: mix([1, a], [1, b]),
    third: mix([1, b], [0.3, white('3')]),
  };
  const y = mix([1, white('y')], [2, band(a, 8, 56)], [1.5, band(b, 8, 56)]);
  const { multipleCoherence } = dict({ y, ...witnesses }).apply(bruco({ target: 'y', fftLength: 1 })).data;
  const expected = python(
    `
from scipy.signal import csd
data = np.array(given)
S = csd(data[:, None], data[None], nperseg=128)[1].transpose(2, 0, 1)[10:54]
answer((S[:, :1, 1:] @ np.linalg.solve(S[:, 1:, 1:], S[:, 1:, :1]))[:, 0, 0].real / S[:, 0, 0].real)`,
    [y, ...Object.values(witnesses)],
  );
  expectClose(multipleCoherence.subarray(10, 54), expected, 0.01);
});

it("the inspiral range is the figure in GWpy's own tests, to 0.05%", () => {
  const [frequencies, power] = python(
    `
import h5py
from scipy.signal import welch
strain = h5py.File(given)['L1:LDAS-STRAIN'][:]
answer(welch(strain, 16384, ('kaiser', 24), 6553, 3276, average='median'))`,
    shared('data/hdf5-other/HLV-HW100916-968654552-1.hdf'),
  );
  const spectrum = new FrequencySeries(power, { frequencies });
  expectClose([inspiralRange(spectrum), inspiralRange(spectrum, { snr: 10 })], [18.5198999, 14.8235275], 5e-4);
});

it.each(['npz', 'h5'])(
  "reads a simulation's arrays from %s, and exports a response for python-control",
  async (extension) => {
    const folder = scratch();
    const [path, exported] = [join(folder, `model.${extension}`), join(folder, 'frd.npz')];
    python(
      `
import h5py
f = np.geomspace(1, 1e4, 5)
arrays = dict(
    f=f, shot=1e-20 + 0 * f, noises=['laser', 'thermal'], projection=np.c_[1 / f, 2 / f],
    outputs=['DARM', 'MICH'], inputs=['ETM'], out=np.c_[1 / (1 + 1j * f), 2j * f][:, :, None],
)
if given.endswith('npz'):
    np.savez(given, unit='m', **arrays)
else:
    with h5py.File(given, 'w') as file:
        file.update(arrays)
        file.attrs['unit'] = 'm'
answer(None)`,
      path,
    );
    const model = await readCurves(path);
    expect([...model.keys()].sort()).toEqual(['DARM / ETM', 'MICH / ETM', 'laser', 'shot', 'thermal']);
    expect(model.get('thermal')).toMatchObject({ unit: 'm', data: Float64Array.of(2, 0.2, 0.02, 0.002, 0.0002) });

    await write(exported, FrequencyResponseData.from([model.get('DARM / ETM')!, model.get('MICH / ETM')!]));
    const [shape, isRight] = python(
      `
file = np.load(given)
f = file['omega'] / (2 * np.pi)
answer([file['frdata'].shape, np.allclose(file['frdata'][:, 0], [1 / (1 + 1j * f), 2j * f])])`,
      exported,
    );
    expect([shape, isRight]).toEqual([[2, 1, 5], true]);
  },
);
