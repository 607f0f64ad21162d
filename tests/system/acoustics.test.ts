// The examples of docs/toolkit.md, on a room that pyroomacoustics simulates.
import { expect, it } from 'vitest';
import { runExamples } from '../support/examples.js';
import { expectClose } from '../support/numbers.js';
import { describePeers, peerPython, shownIn } from '../support/peers.js';
import { scratch } from '../support/scratch.js';

const ROOM = `
import pyroomacoustics as pra
from scipy import signal
from scipy.io import wavfile
source = np.random.default_rng(1).normal(size=2048)
room = pra.ShoeBox([4, 5, 3], fs=8000, max_order=2)
room.add_source([3, 4, 1], signal=source)
room.add_microphone_array(np.array([[1, 1, 1.5], [1, 2, 1.5], [2, 1, 1.5], [2, 2, 1.5]]).T)
room.simulate()
def analysed(samples):
    made = pra.transform.STFT(256, hop=128, analysis_window=signal.get_window('hann', 256), precision='double')
    made.analysis(samples[:2048])
    return made
stft = analysed(source)
`;

describePeers('pyroomacoustics', () => {
  it('gives a room, and gets its STFT, field and source back', async () => {
    const folder = scratch();
    peerPython(folder, `${ROOM}${shownIn('toolkit.md', 'python')}answer(None)`);
    await runExamples([{ language: 'js', tags: [], code: shownIn('toolkit.md', 'js') }], folder);
    const { rate, ...pairs } = peerPython(
      folder,
      `${ROOM}
rate, sound = wavfile.read('source.wav')
field, response = np.load('room.npz')['values'][:, 1, 0, 0], room.rir[2][0]
flat = lambda frames: np.array(frames[:16], complex).ravel().view(float)
answer({
    'rate': rate,
    'sound': [sound[:1920], source[:1920]],
    'frames': [flat(np.load('frames.npz')['mic_3']), flat(analysed(room.mic_array.signals[2]).X)],
    'field': [field, np.pad(response, (0, len(field) - len(response)))],
})`,
    );
    expect(rate).toBe(8000);
    expectClose(pairs.sound[0], pairs.sound[1], 1e-7);
    for (const [ours, theirs] of [pairs.frames, pairs.field]) expectClose(ours, theirs, 1e-13);
  });
});
