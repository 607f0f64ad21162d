import { groupBy } from '../../series/group-by.js';
import { prettyUnit } from '../../series/unit-text.js';
import type { Style } from '../options.js';

interface Described {
  readonly name: string;
  readonly unit: string;
  readonly quantity?: string;
}

/** Series that share a panel. */
export interface Group<Member> {
  readonly members: readonly Member[];
  /** A single series is named by its panel's title, and several by their labels in the legend. */
  readonly title?: string;
  readonly labels: readonly string[];
  /** The unit and quantity that the members have in common. */
  readonly shared: Omit<Described, 'name'>;
}

/** Sorts series into panels as `layout` says. By default those of one unit go together, `perPanel` to a panel. */
export function grouped<Member extends Described>(
  series: readonly Member[],
  { layout }: Style,
  perPanel: (alike: readonly Member[]) => number,
): Group<Member>[] {
  const kinds = groupBy(series, (one) => (layout === 'overlay' ? '' : `${prettyUnit(one.unit)} ${one.quantity ?? ''}`));
  const split = (alike: Member[]): Member[][] => {
    const size = layout || alike.length < 2 ? alike.length : perPanel(alike);
    return alike.flatMap((_, at) => (at % size === 0 ? [alike.slice(at, at + size)] : []));
  };
  const isStack = layout === 'stack' || layout === 'subplots';
  const lists = isStack ? series.map((one) => [one]) : kinds.flatMap(split);
  return lists.map((members) => {
    const [{ unit, quantity, name }] = members;
    const isOneUnit = members.every((one) => prettyUnit(one.unit) === prettyUnit(unit));
    const labelOf = (one: Member): string =>
      isOneUnit || !one.unit ? one.name : `${one.name} [${prettyUnit(one.unit)}]`;
    return {
      members,
      title: members.length === 1 && series.length > 1 ? name : undefined,
      labels: members.length === 1 ? [''] : members.map(labelOf),
      shared: {
        unit: isOneUnit ? unit : '',
        quantity: members.every((one) => one.quantity === quantity) ? quantity : undefined,
      },
    };
  });
}
