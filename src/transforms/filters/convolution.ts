import type { Stretch } from '../../core/element/per-channel.js';
import { Track } from '../../core/stream/track.js';
import { backend, type PolyphaseBank } from '../../dsp/backend/backend.js';
import type { Extended } from './reflection.js';

// Input samples at a time, so that they stay in the cache.
const BATCH = 2 ** 15;

/**
 * Runs a polyphase bank along a stretch and its extensions, with no more lag than the taps need. `phase` is the first
 * output's position from the start of the extension before. Outputs end where the extension after no longer covers the
 * `span` of the kernel.
 */
export function convolution(stretch: Stretch, bank: PolyphaseBank, span: number, phase = 0): Extended {
  const { width, up, down } = bank;
  const state = { track: Track.of(stretch), first: Math.floor(phase / up), phase: phase % up };
  // The rows are padded with zeros, so their last few taps need no real samples.
  const padding = new Float64Array(width);
  const drain = (): Float64Array[] => {
    const outputs: Float64Array[] = [];
    for (;;) {
      const { track, first, phase } = state;
      const held = Math.min(track.end - first, BATCH + width + Math.ceil(down / up));
      const count = Math.ceil((held * up + up - span - phase) / down);
      if (count <= 0) return outputs;
      outputs.push(backend().polyphase(bank, [...(track.views(first, first + held) ?? []), padding], phase, count));
      state.first += Math.floor((phase + count * down) / up);
      state.phase = (phase + count * down) % up;
      track.dropBefore(Math.min(state.first, track.end));
    }
  };
  const push = (samples: Float64Array): Float64Array[] => {
    state.track.push(samples);
    return drain();
  };
  return { state, begin: (before) => state.track.push(before), push, finish: push };
}
