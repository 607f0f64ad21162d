// The pictures of an omega scan.
import { geometricSpace, tabulate } from '../../dsp/arrays.js';
import type { Figure, Panel } from '../../series/figure.js';
import { type OmegaData, PICTURE, type ScannedChannel } from './data.js';
import { likenessOf, tileOf } from './summary.js';

// The colours go by ratios, so that a faint glitch shows beside a loud one. Noise is mostly darkest, and never bright.
const DARKEST = 4;
const BRIGHTEST = 50;

/** One channel at each duration, side by side and in the same colours. */
export function channelFigure(data: OmegaData, scanned: ScannedChannel): Figure {
  const pictures = data.pictures.filter(({ channel }) => channel === scanned.channel);
  const z = {
    label: 'Normalised energy',
    scale: 'log',
    limits: [DARKEST, Math.max(scanned.energy, BRIGHTEST)],
  } as const;
  const panels = pictures.map(({ duration, low, high, values: energies }, at): Panel => {
    const values = energies.map((energy) => Math.max(energy, DARKEST));
    const x = tabulate(PICTURE.times, (column) => ((column + 0.5) / PICTURE.times - 0.5) * duration);
    const y = geometricSpace(low, high, PICTURE.frequencies);
    return {
      x: { label: 'Time', unit: 's', limits: [-duration / 2, duration / 2] },
      y: { ...(at === 0 && { label: 'Frequency', unit: 'Hz' }), scale: 'log', limits: [low, high] },
      marks: [{ type: 'image', x, y, values, z, colorbar: at === pictures.length - 1 }],
    };
  });
  return {
    name: `rank${data.channels.indexOf(scanned) + 1}`,
    title: `${scanned.channel} at GPS ${data.gps.toString()}: ${tileOf(scanned)}${likenessOf(scanned, data.target)}`,
    panels,
    columns: panels.length,
    size: [Math.max(11, 2.8 * panels.length), 3.2],
  };
}
