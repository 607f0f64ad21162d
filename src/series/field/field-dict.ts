import type { Transform } from '../../core/element/element.js';
import { StrainflowError, within } from '../../core/errors.js';
import { entriesOf, type Named, renamed } from '../named.js';
import { sameUnit } from '../../core/units.js';
import type { ScalarField } from './field.js';

/** Fields by name. Each that is put in is checked to have the axes, domains and unit of the others. */
export class FieldDict extends Map<string, ScalarField> {
  /** From pairs of name and field, an object with names as keys, or a list, in which a nameless field takes its index. */
  constructor(fields: Named<ScalarField> = []) {
    super();
    entriesOf<ScalarField>(fields).forEach(([name, field], index) => {
      if (this.has(name)) throw new StrainflowError(`Two fields are named '${name}'. Give each a name of its own.`);
      this.set(name || String(index), field);
    });
  }

  override set(name: string, field: ScalarField): this {
    const other = [...this.values()].find((one) => one.name !== name) ?? field;
    within(`field ${name}`, () => {
      other.checkAxes(field);
      if (!sameUnit(other.unit, field.unit))
        throw new StrainflowError(`The units differ: '${other.unit}' and '${field.unit}'. Convert one.`);
    });
    return super.set(name, renamed(field, name));
  }

  /** What `change` makes of each field, such as `(field) => field.fftSpace()`, as a new dict. */
  map(change: (field: ScalarField, name: string) => ScalarField): FieldDict {
    return new FieldDict(Array.from(this, ([name, field]) => [name, change(field, name)] as const));
  }

  /** Runs transforms on each field. */
  apply(...stages: readonly Transform[]): FieldDict {
    return this.map((field) => field.apply(...stages));
  }
}
