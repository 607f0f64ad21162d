// Zooming and picking on a chart, by mouse, touch and keyboard. Ranges are along x, as uPlot knows it.
import type uPlot from 'uplot';
import type { Range } from './ticks.js';

export interface ZoomTarget {
  /** Undefined shows everything. */
  zoomTo(range: Range | undefined): void;
  /** A click or tap, in pixels within the chart's data area. */
  pick(left: number, top: number): void;
}

// A pointer that moves fewer pixels than this has clicked.
const LEAST_DRAG = 8;

function shown({ scales }: uPlot): Range {
  return [scales.x.min ?? 0, scales.x.max ?? 1];
}

/** What is shown, made `factor` times as wide about `centre`. */
export function scaled(chart: uPlot, factor: number, centre?: number): Range {
  const [low, high] = shown(chart);
  const fixed = centre !== undefined && centre >= low && centre <= high ? centre : (low + high) / 2;
  return [fixed + (low - fixed) * factor, fixed + (high - fixed) * factor];
}

/** What is shown, moved by a share of its width. */
export function panned(chart: uPlot, share: number): Range {
  const [low, high] = shown(chart);
  return [low + share * (high - low), high + share * (high - low)];
}

/** A drag zooms to what it covers, Ctrl with the wheel or a pinch on a touchpad zooms about the pointer. */
export function listenForZoom(chart: uPlot, target: ZoomTarget): void {
  const { over } = chart;
  const leftOf = ({ clientX }: MouseEvent): number =>
    Math.min(Math.max(clientX - over.getBoundingClientRect().left, 0), over.clientWidth);
  const select = (from: number, to: number): void =>
    chart.setSelect({ left: Math.min(from, to), width: Math.abs(to - from), top: 0, height: over.clientHeight }, false);
  let start: number | undefined;
  const endDrag = (): void => {
    start = undefined;
    select(0, 0);
  };
  over.addEventListener('pointerdown', (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    start = leftOf(event);
    over.setPointerCapture(event.pointerId);
  });
  over.addEventListener('pointermove', (event) => start !== undefined && select(start, leftOf(event)));
  over.addEventListener('pointercancel', endDrag);
  over.addEventListener('pointerup', (event) => {
    if (start === undefined) return;
    const [from, to] = [start, leftOf(event)].sort((a, b) => a - b);
    endDrag();
    if (to - from < LEAST_DRAG) target.pick(leftOf(event), event.clientY - over.getBoundingClientRect().top);
    else target.zoomTo([chart.posToVal(from, 'x'), chart.posToVal(to, 'x')]);
  });
  over.addEventListener('dblclick', () => target.zoomTo(undefined));
  over.addEventListener('wheel', (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    target.zoomTo(scaled(chart, event.deltaY > 0 ? 1.25 : 0.8, chart.posToVal(leftOf(event), 'x')));
  });
}
