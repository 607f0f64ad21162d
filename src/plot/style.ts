import type { Axis, Figure, Panel } from '../series/figure.js';
import type { Style } from './options.js';

function changed(given: Axis, limits: Axis['limits'], scale: Axis['scale'], label?: string): Axis {
  const hasUnit = /[\])]\s*$/.test(label ?? '');
  const axis = label === undefined ? given : { ...given, label, unit: hasUnit || !label ? undefined : given.unit };
  const isScaleFixed = axis.epoch !== undefined || axis.categories !== undefined;
  return { ...axis, limits: limits ?? axis.limits, scale: isScaleFixed ? axis.scale : (scale ?? axis.scale) };
}

export function isFrequencyAxis({ label = '', unit }: Axis): boolean {
  return unit === 'Hz' && /^freq/i.test(label);
}

/** `frange` if this is a frequency axis. An image is not widened beyond the frequencies that it has. */
function bandOf(axis: Axis, { frange }: Style, isImage = false): Axis['limits'] {
  if (!frange || !isFrequencyAxis(axis)) return undefined;
  const { limits } = axis;
  const [low, high] = isImage && limits ? [Math.max(frange[0], limits[0]), Math.min(frange[1], limits[1])] : frange;
  return low < high ? [low, high] : frange;
}

/** A figure with what the user asked for in place of its own choices. */
export function styled(figure: Figure, style: Style): Figure {
  // The y options apply to the first panel and those like it, and not to a phase panel beneath them.
  const main = figure.panels.find(({ blank }) => !blank)?.y.label;
  const panels = figure.panels.map((panel): Panel => {
    const { x, y, marks } = panel;
    const isMain = y.label === main || x.epoch !== undefined;
    const isImage = marks.some(({ type }) => type === 'image');
    return {
      ...panel,
      x: changed(
        x.epoch && style.timeUnit ? { ...x, timeUnit: style.timeUnit } : x,
        bandOf(x, style),
        style.xscale,
        style.xlabel,
      ),
      y: isMain ? changed(y, style.ylim ?? bandOf(y, style, isImage), style.yscale, style.ylabel) : y,
      marks: marks.map((mark) =>
        'z' in mark && mark.z
          ? {
              ...mark,
              z: changed(mark.z, style.clim, style.cscale, style.clabel),
              colormap: style.colormap ?? mark.colormap,
            }
          : mark,
      ),
    };
  });
  return { ...figure, panels, title: style.title ?? figure.title, size: style.figsize ?? figure.size };
}
