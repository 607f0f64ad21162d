// The one thing that the page says from across the room. It is good only if nothing speaks against that.
import type { DetectorState } from '../../sinks/live/dashboard/messages.js';
import { clockText, durationText, isOld, type Page } from './page.js';

export interface Verdict {
  readonly level: 'good' | 'warn' | 'bad';
  readonly headline: string;
  readonly details: readonly string[];
}

// Seconds by which the data may differ from the clock, unless `staleAfter` is longer.
const MAX_LAG = 60;

export const NO_SERVER: Verdict = { level: 'bad', headline: 'No connection', details: ['The server does not answer.'] };

/** Seconds by which the newest real data is behind the clock, and whether that is too far either way. */
export function lagOf({ model, elapsed }: Page): { seconds: number; isFar: boolean } | undefined {
  if (model.lag === undefined) return undefined;
  const seconds = model.lag + elapsed;
  return { seconds, isFar: Math.abs(seconds) > Math.max(MAX_LAG, model.about.staleAfter) };
}

function stateText(page: Page, state: DetectorState): string {
  const { name, status, detail, wanted, since, time } = state;
  if (time !== undefined && isOld(page, state)) return `${name}: no state since ${clockText(page.model, time)} UTC.`;
  const when = since === undefined ? '' : ` since ${clockText(page.model, since)} UTC`;
  return `${name}: ${status}${when}. ${detail}${status === 'out of state' ? `, but needs ${wanted}` : ''}.`;
}

function cautionsOf(page: Page): string[] {
  const { raised, ranges, spectrum, panels, events, openGaps } = page.model;
  const lag = lagOf(page);
  const search = events.get('triggers')?.age;
  const old = [
    ranges.some((range) => range.gap !== undefined || isOld(page, range)) && 'range',
    spectrum && isOld(page, spectrum) && 'spectrum',
    search && isOld(page, search) && 'glitch search',
    ...Array.from(panels.values(), (panel) => isOld(page, panel) && panel.name),
  ].filter(Boolean);
  const lacking = openGaps.reduce((sum, { count }) => sum + count, 0);
  return [
    lag?.isFar && `The data is ${lag.seconds > 0 ? 'far behind' : 'ahead of'} the clock.`,
    raised.length > 0 && `${raised.length} active alert${raised.length > 1 ? 's' : ''}.`,
    lacking > 0 && `${lacking === 1 ? `${openGaps[0].channel} has` : `${lacking} channels have`} a gap.`,
    old.length > 0 && `Not current: ${old.join(', ')}.`,
  ].filter((caution) => typeof caution === 'string');
}

function withoutData({ model: { health }, elapsed }: Page): Verdict {
  const headline = health.hasHadData ? `No data for ${durationText(health.age + elapsed)}` : 'No data yet';
  return { level: 'bad', headline, details: [`The page is out of date, as ${health.reason}.`] };
}

export function verdictOf(page: Page): Verdict {
  const { health, states, events } = page.model;
  if (page.isLost) {
    const silence = `The server has not answered for ${durationText(page.elapsed)}. Nothing here is current.`;
    return { ...NO_SERVER, details: [silence] };
  }
  if (!health.isFed) return withoutData(page);
  // Named bits say what the state is, but not whether it is wanted.
  const [named] = states.length === 0 ? (events.get('states')?.rows ?? []) : [];
  const details = named
    ? [`${named.channel}: ${named.value_meaning || named.bit_meanings || named.value}.`]
    : states.map((state) => stateText(page, state));
  if (states.some((state) => state.status === 'out of state' && !isOld(page, state)))
    return { level: 'bad', headline: 'Out of state', details };
  if (states.some((state) => state.status !== 'in state' || isOld(page, state)))
    return { level: 'bad', headline: 'State unknown', details };
  if (!health.ok) return withoutData(page);
  const cautions = cautionsOf(page);
  return {
    level: cautions.length > 0 ? 'warn' : 'good',
    headline: states.length > 0 ? 'In state' : 'Receiving data',
    details: [...(cautions.length > 0 ? [cautions.join(' ')] : []), ...details],
  };
}
