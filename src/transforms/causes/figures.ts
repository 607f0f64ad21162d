// The pictures of a list of causes.
import type { Figure, Mark, Panel } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { raiseUnit } from '../../core/units.js';
import { shownBand } from '../support/shown-band.js';
import { type Found, titleOf } from './cause.js';
import type { CausesData } from './result.js';

const MOST_ROWS = 16;
const MOST_PANELS = 12;

/** A panel with the ASD of a PSD, and any marks over it. */
export function asdPanel(psd: FrequencySeries, band: readonly [number, number], marks: readonly Mark[]): Panel {
  const { frequencies, name, unit } = psd;
  const y = psd.data.map((power, bin) =>
    frequencies[bin] >= band[0] && frequencies[bin] <= band[1] ? power ** 0.5 : NaN,
  );
  return {
    x: { label: 'Frequency', unit: 'Hz', scale: band[1] > 5 * band[0] ? 'log' : 'linear', limits: band },
    y: { label: 'ASD', unit: raiseUnit(unit, 0.5), scale: 'log' },
    marks: [{ type: 'line', label: name, x: frequencies, y, color: 'black' }, ...marks],
  };
}

/** The spectrum with each cause's band in its colour, above a row for each cause. */
export function overviewFigure({ psd, findings, name }: CausesData): Figure[] {
  if (!psd) return [];
  const shown = findings.slice(0, MOST_ROWS);
  const { band, limits } = shownBand(psd, shown);
  const { frequencies, df = 0 } = psd;
  const colorOf = ({ channel }: Found, at: number): string | number => (channel === null ? 'gray' : at);
  const bands = shown.flatMap((cause, at): Mark[] => {
    const isIn = (bin: number): boolean =>
      frequencies[bin] >= cause.low - 2 * df && frequencies[bin] <= cause.high + 2 * df;
    const y = psd.data.map((power, bin) => (isIn(bin) ? Math.sqrt(power) : NaN));
    return cause.kind === 'glitches' ? [] : [{ type: 'line', x: frequencies, y, color: colorOf(cause, at) }];
  });
  const spectrum = asdPanel(psd, band, bands);
  const rows: Panel = {
    x: spectrum.x,
    y: {
      categories: shown.map(({ kind, channel }, at) => `${at + 1}. ${kind}: ${channel ?? 'unexplained'}`).reverse(),
    },
    marks: shown.map((cause, at) => ({
      type: 'bars',
      from: [cause.low / 1.004],
      to: [cause.high * 1.004],
      y: shown.length - 1 - at,
      color: colorOf(cause, at),
    })),
  };
  const panels = [{ ...spectrum, y: { ...spectrum.y, limits } }, ...(shown.length > 0 ? [rows] : [])];
  return [{ name: 'causes', title: `Causes of noise in ${name}`, size: [12, 4 + 1.5 * panels.length], panels }];
}

export function evidenceFigure({ findings, name }: CausesData): Figure[] {
  const panels = findings
    .flatMap((cause, at) => (cause.figure ? { ...cause.figure.panels[0], title: `${at + 1}. ${titleOf(cause)}` } : []))
    .slice(0, MOST_PANELS);
  const columns = Math.min(panels.length, 2);
  const size = [7.5 * columns, 3.4 * Math.ceil(panels.length / columns) + 0.5] as const;
  return panels.length > 0
    ? [{ name: 'evidence', title: `What shows each cause in ${name}`, columns, size, panels }]
    : [];
}
