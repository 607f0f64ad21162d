// Bruco's interactive view: any channel's projection and coherence, the channels of a pinned bin, and a list of all.
import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { Chart } from '../shared/chart.js';
import type { Curve, Placing } from '../shared/plot.js';
import { figure } from '../shared/text.js';
import { themeColor } from '../shared/theme.js';
import type { Range } from '../shared/ticks.js';
import { BinPanel } from './bin-panel.js';
import { ChannelTable } from './channel-table.js';
import { edgesOf, readingAt, type Scan } from './scan.js';

const COHERENCE = { label: 'Coherence', limits: [0, 1.02] } as const;

/** The curves of the two charts. */
function curvesOf(scan: Scan, chosen: number): [Curve[], Curve[]] {
  const { asd, total, topN, topChannel, topCoherence } = scan;
  const own = asd.map((_, bin) => readingAt(scan, chosen, bin)?.coherence ?? NaN);
  const projected = (shares: ArrayLike<number>): Float64Array =>
    asd.map((value, bin) => value * Math.sqrt(shares[bin]));
  const best = asd.map((_, bin) => (topChannel[bin * topN] < 0 ? NaN : Math.abs(topCoherence[bin * topN])));
  const label = scan.channels[chosen];
  return [
    [
      { label, values: projected(own), color: 'second' },
      { label: 'All findings', values: projected(total), color: 'accent' },
      { label: scan.target, values: asd, color: 'text' },
    ],
    [
      { label: 'Best safe channel', values: best, color: 'dim', width: 1 },
      { label, values: own, color: 'second' },
      { label: 'Significant above', values: asd.map(() => scan.thresholds[chosen]), color: 'bad', isDashed: true },
    ],
  ];
}

/** What a reader must know of the chosen channel's curve. */
function aboutCurve(scan: Scan, chosen: number): string {
  const { peaks, peakBins, df, step, topN, levels, isUnsafe } = scan;
  const edges = edgesOf(scan, chosen).slice(0, levels[chosen].length + 1);
  const wide = edges.findIndex((edge, cell) => edges[cell + 1] - edge > 1);
  const widest = edges.reduce((most, edge, cell) => Math.max(most, edge - (edges[cell - 1] ?? edge)), 0);
  return [
    isUnsafe[chosen] && 'is unsafe: a near-copy of the target, which is in no finding. It',
    `peaks at ${figure(peaks[chosen], 4)}, ${step > 1 ? 'near' : 'at'} ${figure(peakBins[chosen] * df, 6)} Hz (the ring).`,
    levels[chosen].length === 0 &&
      `The result has no curves, so it is drawn only where it is among a bin's best ${topN}.`,
    wide >= 0 &&
      `Its curve is coarsened from ${figure(edges[wide] * df, 4)} Hz up: where it is not among a bin's best ${topN}, it shows the most that it can be, from the largest of up to ${widest} bins.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function ringAt(x: number, y: number): (context: CanvasRenderingContext2D, at: Placing) => void {
  return (context, at) => {
    context.beginPath();
    context.setLineDash([]);
    context.arc(at.x(x), at.y(y), 5 * devicePixelRatio, 0, 2 * Math.PI);
    context.lineWidth = 2 * devicePixelRatio;
    context.strokeStyle = themeColor('second');
    context.stroke();
  };
}

export function Bruco({ scan }: { scan: Scan }): JSX.Element {
  const { frequencies, df, asd, peaks, peakBins } = scan;
  const [chosen, setChosen] = useState(scan.first.channel);
  const [pinned, setPinned] = useState(scan.first.bin);
  const [zoom, setZoom] = useState<Range>();
  const charts = useRef<HTMLDivElement>(null);
  const [spectra, coherences] = useMemo(() => curvesOf(scan, chosen), [scan, chosen]);

  const pin = (frequency: number): void => {
    const bin = Math.min(Math.max(Math.round(frequency / df), 1), asd.length - 1);
    setPinned(bin);
    // A bin that is typed may lie outside the view.
    if (zoom && (bin * df < zoom[0] - df || bin * df > zoom[1] + df)) setZoom(undefined);
  };
  const choose = (channel: number): void => {
    setChosen(channel);
    charts.current?.scrollIntoView({ block: 'nearest' });
  };
  const peak = peakBins[chosen];
  const shared = {
    xs: frequencies,
    x: { label: 'Frequency [Hz]', isLog: true },
    zoom,
    marker: pinned * df,
    hasLegend: true,
    onZoom: setZoom,
    onPick: pin,
    onStep: (direction: number): void => pin((pinned + direction) * df),
  };
  return (
    <div class="bruco">
      <div ref={charts} class="charts">
        <p class="chosen-channel" role="status">
          <b>{scan.channels[chosen]}</b> {aboutCurve(scan, chosen)}
        </p>
        <Chart
          {...shared}
          name="Noise projection"
          height={270}
          y={{ label: scan.unit ? `ASD [${scan.unit}]` : 'ASD', isLog: true }}
          curves={spectra}
          paint={ringAt(peak * df, asd[peak] * Math.sqrt(peaks[chosen]))}
        />
        <Chart
          {...shared}
          name="Coherence"
          height={190}
          y={COHERENCE}
          curves={coherences}
          paint={ringAt(peak * df, peaks[chosen])}
        />
      </div>
      <BinPanel scan={scan} bin={pinned} chosen={chosen} onPin={pin} onChoose={choose} />
      <ChannelTable scan={scan} band={zoom} chosen={chosen} onChoose={choose} />
    </div>
  );
}
