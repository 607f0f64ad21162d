// A response goes from Finesse, through us, to python-control.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { FrequencyResponseData, readCurves, write } from '../../src/index.js';
import { expectClose } from '../support/numbers.js';
import { describePeers, peerPython, shownIn } from '../support/peers.js';
import { scratch } from '../support/scratch.js';

const CAVITY = `
import finesse
from finesse.analysis.actions import FrequencyResponse
model = finesse.Model()
model.parse('''
l L P=1
m itm T=0.014 L=0
m etm T=0 L=0
link(L, itm, 4000, etm)
readout_dc pd itm.p1.o
fsig(1)
''')
solution = model.run(FrequencyResponse(np.geomspace(1, 1000, 20), ['L.amp', 'L.frq'], ['pd.DC']))
np.savez('cavity.npz', f=solution.f, out=solution.out, outputs=solution.outputs, inputs=solution.inputs)
answer([solution.f, solution.out[:, 0, 0].copy().view(float)])`;

describePeers('Finesse and python-control', () => {
  it("pass a cavity's response from one to the other", async () => {
    const folder = scratch();
    const [frequencies, response] = peerPython(folder, CAVITY);
    const curves = await readCurves(join(folder, 'cavity.npz'));
    expect([...curves.keys()]).toEqual(['pd.DC / L.amp', 'pd.DC / L.frq']);
    await write(join(folder, 'arm.npz'), FrequencyResponseData.from(curves.get('pd.DC / L.amp')!));
    const found = peerPython(
      folder,
      `import control, numpy\n${shownIn('range.md', 'python')}answer([response.omega / (2 * np.pi), response.complex.copy().view(float)])`,
    );
    expectClose(found[0], frequencies, 1e-15);
    expect(found[1]).toEqual(response);
  });
});
