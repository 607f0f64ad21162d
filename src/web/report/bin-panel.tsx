// The channels of the pinned bin.
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { DataTable, type TableColumn } from '../shared/table.js';
import { figure } from '../shared/text.js';
import { rankedAt, type Reading, readingAt, type Scan } from './scan.js';

export interface Choosing {
  readonly scan: Scan;
  /** The channel that is drawn. */
  readonly chosen: number;
  readonly onChoose: (channel: number) => void;
}

type Row = Reading & { readonly channel: number };

const MAX_UNSAFE = 3;

export function coherenceText({ coherence, isBound }: Reading): string {
  return `${isBound ? '≤ ' : ''}${coherence.toFixed(3)}`;
}

/** The best safe channels, then the chosen one, and last the best unsafe ones. */
function rowsAt(scan: Scan, bin: number, chosen: number): Row[] {
  const rowOf = (channel: number): Row[] => {
    const reading = readingAt(scan, channel, bin);
    return reading ? [{ ...reading, channel }] : [];
  };
  const unsafe = scan.isUnsafe.flatMap((isUnsafe, channel) => (isUnsafe ? rowOf(channel) : []));
  const rows = [
    ...rankedAt(scan, bin),
    ...rowOf(chosen),
    ...unsafe.sort((a, b) => b.coherence - a.coherence).slice(0, MAX_UNSAFE),
  ];
  return rows.filter(({ channel }, at) => rows.findIndex((row) => row.channel === channel) === at);
}

export function BinPanel(props: Choosing & { bin: number; onPin: (frequency: number) => void }): JSX.Element {
  const { scan, bin, chosen, onPin, onChoose } = props;
  const frequency = String(Number((bin * scan.df).toPrecision(9)));
  const [typed, setTyped] = useState<string>();
  useEffect(() => setTyped(undefined), [bin]);
  const submit = (): void => {
    const value = parseFloat(typed?.replace(',', '.') ?? '');
    if (value >= 0) onPin(value);
    setTyped(undefined);
  };
  const noteOn = ({ channel, coherence }: Row): string =>
    scan.isUnsafe[channel] ? 'unsafe' : coherence > scan.thresholds[channel] ? '' : 'chance';
  const columns: TableColumn<Row>[] = [
    { title: 'Channel', value: ({ channel }) => scan.channels[channel] },
    { title: 'Coherence', value: ({ coherence }) => coherence, show: coherenceText },
    { title: 'Note', value: noteOn },
  ];
  return (
    <div class="bin">
      <div class="controls">
        <label>
          Bin at{' '}
          <input
            inputMode="decimal"
            aria-label="Frequency of the pinned bin, in hertz"
            size={9}
            value={typed ?? frequency}
            onInput={({ currentTarget }) => setTyped(currentTarget.value)}
            onChange={submit}
          />{' '}
          Hz
        </label>
        <button aria-label="Previous bin" onClick={() => onPin((bin - 1) * scan.df)}>
          ‹
        </button>
        <button aria-label="Next bin" onClick={() => onPin((bin + 1) * scan.df)}>
          ›
        </button>
      </div>
      <p role="status">
        The findings explain {figure(100 * scan.total[bin], 3)}% of the power at {frequency} Hz.
      </p>
      <DataTable
        name={`Channels at ${frequency} Hz`}
        columns={columns}
        rows={rowsAt(scan, bin, chosen)}
        classOf={(row) => `${noteOn(row)} ${row.channel === chosen ? 'chosen' : ''}`}
        onChoose={({ channel }) => onChoose(channel)}
      />
      <p class="note">Click or tap a chart to pin a bin, and drag across it to zoom. The arrow keys step.</p>
    </div>
  );
}
