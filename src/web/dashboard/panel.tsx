// What the panels share: a heading with the age, dimming when that is too great, and tables that fit a phone.
import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Age } from '../../sinks/live/dashboard/messages.js';
import { DataTable, type TableColumn, type TableProps } from '../shared/table.js';
import { figure } from '../shared/text.js';
import { ageText, isOld, type Page } from './page.js';

const ROWS_SHOWN = 8;

interface PanelProps {
  readonly page: Page;
  readonly id?: string;
  readonly title: string;
  readonly age?: Age;
  readonly class?: string;
  /** They stand in the heading. */
  readonly controls?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Panel({ page, id, title, age, controls, children, class: kind = '' }: PanelProps): JSX.Element {
  return (
    <section id={id} class={`panel ${kind} ${isOld(page, age) ? 'old' : ''}`}>
      <header>
        <h2>{title}</h2>
        {controls}
        {age && <span class="age">{ageText(page, age)}</span>}
      </header>
      <div class="content">{children}</div>
    </section>
  );
}

interface MenuProps {
  readonly label: string;
  readonly names: readonly string[];
  readonly chosen: string;
  readonly onChoose: (name: string) => void;
}

export function ChannelMenu({ label, names, chosen, onChoose }: MenuProps): JSX.Element {
  if (names.length < 2) return <span class="note">{chosen}</span>;
  return (
    <select aria-label={label} value={chosen} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
      {names.map((name) => (
        <option value={name}>{name}</option>
      ))}
    </select>
  );
}

/** Numbers get four digits, unless their column shows them otherwise. */
function shortened<Row>(column: TableColumn<Row>): TableColumn<Row> {
  const show = (row: Row): ComponentChildren => {
    const value = column.value(row);
    return column.show?.(row) ?? (typeof value === 'number' ? figure(value, 4) : value);
  };
  return { ...column, show };
}

export function Rows<Row>({ none = 'None so far.', ...props }: TableProps<Row> & { none?: string }): JSX.Element {
  const columns = useMemo(() => props.columns.map(shortened), [props.columns]);
  if (props.rows.length === 0) return <p class="note">{none}</p>;
  return <DataTable pageLength={ROWS_SHOWN} {...props} columns={columns} />;
}
