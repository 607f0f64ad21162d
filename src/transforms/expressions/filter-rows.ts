import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { quotedExpression } from '../../core/expression/condition.js';
import { conditionOption } from '../../core/expression/options.js';
import { type Frame, SEARCHED } from '../../core/stream/frame.js';
import { isResult } from '../../series/result.js';
import { Table } from '../../series/table.js';

/** Keeps the rows of tables for which a condition is true. */
export const filterRows = defineTransform({
  type: 'filterRows',
  summary: 'Keeps the rows of tables for which a condition is true.',
  details: 'A comparison with NaN or an empty cell is neither true nor false, so it keeps no row, even after `not`.',
  options: z.strictObject({
    where: conditionOption('A condition on the columns, such as `snr > 8 and channel == "H1:A"`.', 'columns'),
  }),
  example: { where: 'snr > 8' },
  accepts: ['table'],
  emits: 'same',
  knowsSearched: true,
  create({ where }) {
    const state = { tables: 0, rows: 0, kept: 0 };
    return {
      state,
      push(frame, context): Frame[] {
        const records = frame.records.map((record) => {
          // A file may hold a result, such as a survey's findings, whose rows are those of its table.
          const table = isResult(record.value) ? record.value.table?.() : record.value;
          if (record.kind === SEARCHED || !(table instanceof Table)) return record;
          const value = table.filter(where, { warn: (message) => context.warn(message) });
          state.tables++;
          state.rows += table.length;
          state.kept += value.length;
          context.found([`Kept ${state.kept} of ${state.rows} rows, where ${quotedExpression(where)}.`]);
          return { ...record, kind: 'table', value };
        });
        return [{ ...frame, records }];
      },
      finish(context): Frame[] {
        if (state.tables === 0)
          context.lacksData('There is no table to filter. To keep some times of a series, use when.');
        return [];
      },
    };
  },
});
