// A chart that follows the width of its place, and zooms along x.
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { fromDrawn, toDrawn } from './axes.js';
import { dataOf, type Drawing, optionsOf, wholeRange } from './plot.js';
import { onThemeChange } from './theme.js';
import type { Range } from './ticks.js';
import { listenForZoom, panned, scaled } from './zoom.js';

export interface ChartProps extends Drawing {
  /** What it shows, for a screen reader. */
  readonly name: string;
  /** In pixels. */
  readonly height: number;
  /** The chart does not zoom until this gives it the range back as `zoom`. Undefined is everything. */
  readonly onZoom: (range: Range | undefined) => void;
  /** A click or tap. `distanceTo` gives the pixels from it to a point, for finding what was meant. */
  readonly onPick?: (x: number, distanceTo: (x: number, y: number) => number) => void;
  /** Takes the arrow keys, which otherwise pan, as they do with Shift. */
  readonly onStep?: (direction: 1 | -1) => void;
}

// Beyond this the ticks of an axis would no longer differ.
const DEEPEST_ZOOM = 1e-6;

/** A range as uPlot knows it, kept within the data. */
function zoomFor(props: ChartProps, drawn: Range | undefined): Range | undefined {
  const [first, last] = wholeRange(props).map((value) => toDrawn(props.x, value));
  const width = drawn ? Math.max(drawn[1] - drawn[0], DEEPEST_ZOOM * (last - first)) : Infinity;
  if (!drawn || width >= last - first) return undefined;
  const low = Math.min(Math.max(drawn[0], first), last - width);
  return [fromDrawn(props.x, low), fromDrawn(props.x, low + width)];
}

export function Chart(props: ChartProps): JSX.Element {
  const { name, height, x, y, xs, curves = [], zoom, marker, hasLegend, onStep } = props;
  const holder = useRef<HTMLDivElement>(null);
  const chart = useRef<uPlot>(null);
  const current = useRef(props);
  current.current = props;
  const zoomTo = (drawn: Range | undefined): void => current.current.onZoom(zoomFor(current.current, drawn));
  // uPlot cannot change these, so the chart is made again when they do.
  const layout = JSON.stringify([
    height,
    hasLegend,
    x.isLog,
    y.isLog,
    curves.map((curve) => ({ ...curve, values: 0 })),
  ]);
  const data = useMemo(() => dataOf(props), [layout, xs ?? x.limits, ...curves.map(({ values }) => values)]);

  useLayoutEffect(() => {
    const place = holder.current as HTMLDivElement;
    const made = new uPlot({ ...optionsOf(() => current.current), width: place.clientWidth, height }, data, place);
    chart.current = made;
    listenForZoom(made, {
      zoomTo,
      pick(left, top): void {
        const { onPick, x: across, y: up } = current.current;
        onPick?.(fromDrawn(across, made.posToVal(left, 'x')), (atX, atY) =>
          Math.hypot(made.valToPos(toDrawn(across, atX), 'x') - left, made.valToPos(toDrawn(up, atY), 'y') - top),
        );
      },
    });
    const observer = new ResizeObserver(() => {
      if (place.clientWidth > 0 && place.clientWidth !== made.width) made.setSize({ width: place.clientWidth, height });
    });
    observer.observe(place);
    const stopListening = onThemeChange(() => made.redraw(true, true));
    return (): void => {
      stopListening();
      observer.disconnect();
      made.destroy();
    };
  }, [layout]);
  useLayoutEffect(
    () => chart.current?.setData(data),
    [data, zoom, marker, props.paint, String(x.limits), String(y.limits)],
  );

  const zoomBy = (factor: number): void =>
    zoomTo(scaled(chart.current as uPlot, factor, marker === undefined ? undefined : toDrawn(x, marker)));
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = (direction: 1 | -1): void =>
      onStep && !event.shiftKey ? onStep(direction) : zoomTo(panned(chart.current as uPlot, direction / 4));
    const actions: Partial<Record<string, () => void>> = {
      ArrowLeft: () => move(-1),
      ArrowRight: () => move(1),
      '+': () => zoomBy(0.5),
      '=': () => zoomBy(0.5),
      '-': () => zoomBy(2),
      0: () => zoomTo(undefined),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
    if (action) event.preventDefault();
    action?.();
  };
  return (
    <div class="chart">
      <div
        ref={holder}
        role="application"
        aria-label={`${name}. Keys: + and − zoom, arrows move, 0 shows all.`}
        tabIndex={0}
        onKeyDown={onKeyDown}
      />
      <div class="zoom">
        {zoom && <button onClick={() => zoomTo(undefined)}>Show all</button>}
        {zoom && (
          <button aria-label="Zoom out" onClick={() => zoomBy(2)}>
            −
          </button>
        )}
        <button aria-label="Zoom in" onClick={() => zoomBy(0.5)}>
          +
        </button>
      </div>
    </div>
  );
}
