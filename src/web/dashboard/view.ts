// What the user has chosen to see. The address keeps it, after the `#`.
import { useEffect, useState } from 'preact/hooks';
import type { Selection } from '../../sinks/live/dashboard/messages.js';
import type { Range } from '../shared/ticks.js';

export const TRACES_SHOWN = 6;
export const MAX_PINS = 64;

export interface View extends Omit<Selection, 'count'> {
  /** What every time axis, and the spectrum, are zoomed to. */
  readonly times?: Range;
  readonly band?: Range;
  /** The time and the channel of the trigger that is open. */
  readonly trigger?: number;
  readonly channel?: string;
}

export type ChangeView = (change: Partial<View>) => void;

function viewOf(hash: string): View {
  const query = new URLSearchParams(hash.slice(1));
  const range = (key: keyof View): Range | undefined => {
    const [low, high] = query.getAll(key).map(Number);
    return Number.isFinite(high - low) && low < high ? [low, high] : undefined;
  };
  const band = range('band');
  return {
    span: query.get('span') === 'trend' ? 'trend' : 'recent',
    find: query.get('find') ?? '',
    first: Number(query.get('first')) || 0,
    pin: [...new Set(query.getAll('pin'))].slice(0, MAX_PINS),
    spectrum: query.get('spectrum') ?? '',
    spectrogram: query.get('spectrogram') ?? '',
    times: range('times'),
    band: band && band[0] > 0 ? band : undefined,
    trigger: query.has('trigger') ? Number(query.get('trigger')) : undefined,
    channel: query.get('channel') ?? undefined,
  };
}

/** Defaults are left out. */
function textOf(fields: Partial<View & Selection>): string {
  const given = Object.entries(fields).filter(([key, value]) => (key === 'span' ? value === 'trend' : value));
  return String(new URLSearchParams(given.flatMap(([key, value]) => [value].flat().map((one) => [key, String(one)]))));
}

/** The part of a view that the server must know. */
export function queryOf({ span, find, first, pin, spectrum, spectrogram }: View): string {
  return textOf({ span, find, first, count: TRACES_SHOWN, pin, spectrum, spectrogram } satisfies Selection);
}

export function useView(): [View, ChangeView] {
  const [view, setView] = useState(() => viewOf(location.hash));
  useEffect(() => addEventListener('hashchange', () => setView(viewOf(location.hash))), []);
  const change: ChangeView = (changes) => {
    const next = { ...view, ...changes };
    history.replaceState(null, '', `#${textOf(next)}`);
    setView(next);
  };
  return [view, change];
}
