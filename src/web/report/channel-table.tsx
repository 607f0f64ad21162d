// Every channel of a scan, with its peak in the band that the charts show.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { DataTable, type TableColumn } from '../shared/table.js';
import { figure } from '../shared/text.js';
import type { Range } from '../shared/ticks.js';
import { type Choosing, coherenceText } from './bin-panel.js';
import { binsIn, type Peak, peakIn, type Scan } from './scan.js';

interface Row {
  readonly name: string;
  /** Absent if it was skipped. */
  readonly channel?: number;
  readonly peak?: Peak;
  readonly status: string;
}

/** The most coherent first, but the unsafe and the skipped ones after all the others. */
function rowsIn(scan: Scan, band: Range | undefined): Row[] {
  const bins = binsIn(scan, band);
  const [low, high] = band ?? [0, Infinity];
  const found = new Set(scan.findings.flatMap((one) => (one.high < low || one.low > high ? [] : one.channels)));
  const rows = scan.channels.map((name, channel): Row & { rank: number } => {
    const peak = peakIn(scan, channel, bins);
    const isAbove = peak && peak.coherence > scan.thresholds[channel];
    const level = !peak
      ? 'no data in the band'
      : !isAbove
        ? 'chance'
        : peak.isBound
          ? 'may be significant'
          : 'significant';
    const status = scan.isUnsafe[channel] ? 'unsafe' : found.has(name) ? 'in a finding' : level;
    return { name, channel, peak, status, rank: (peak?.coherence ?? 0) - 2 * scan.isUnsafe[channel] };
  });
  return [
    ...rows.sort((a, b) => b.rank - a.rank),
    ...scan.skipped.map(([name, reason]) => ({ name, status: `skipped: ${reason}` })),
  ];
}

export function ChannelTable({ scan, band, chosen, onChoose }: Choosing & { band?: Range }): JSX.Element {
  const rows = useMemo(() => rowsIn(scan, band), [scan, band]);
  const columns = useMemo(
    (): TableColumn<Row>[] => [
      { title: 'Channel', value: ({ name }) => name },
      {
        title: 'Peak coherence',
        value: ({ peak }) => peak?.coherence,
        show: ({ peak }) => peak && coherenceText(peak),
      },
      { title: 'At [Hz]', value: ({ peak }) => (peak && !peak.isBound ? peak.bin * scan.df : undefined) },
      { title: 'Status', value: ({ status }) => status, wraps: true },
    ],
    [scan],
  );
  const [from, to] = binsIn(scan, band);
  const unsafe = scan.isUnsafe.filter(Boolean).length;
  const last = [unsafe && `${unsafe} unsafe`, scan.skipped.length && `${scan.skipped.length} skipped`].filter(Boolean);
  return (
    <div class="channels">
      <p class="note">
        {scan.channels.length} channels, from {figure(from * scan.df, 5)} to {figure((to - 1) * scan.df, 5)} Hz. Choose
        one to draw it.
        {last.length > 0 && ` The list ends with ${last.join(' and ')}.`}
      </p>
      <DataTable
        name="Channels"
        columns={columns}
        rows={rows}
        pageLength={10}
        hasSearch
        classOf={({ channel, status }) => `${status.split(/[ :]/)[0]} ${channel === chosen ? 'chosen' : ''}`}
        onChoose={({ channel }) => channel !== undefined && onChoose(channel)}
      />
    </div>
  );
}
