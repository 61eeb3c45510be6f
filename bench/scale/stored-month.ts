// A state directory as 100 sessions leave it after a month, for the report benchmark.
import { join } from 'node:path';
import { openSqlite, statement } from '../../src/store/sqlite.js';
import { seededRandom } from '../../test/support/random.js';
import { cutSpans, fillHistory, minuteMs } from '../../test/support/stored-history.js';

/**
 * One session goes through the real accumulators and roll-ups, with a long-tailed delay, 500
 * severely errored seconds and an outage a day. Its rows are then copied to the other names.
 */
export function storeMonth(stateDir, names, startMs, endMs) {
  const random = seededRandom(1);
  const spans = [];
  for (let atMs = startMs, count = 0; atMs < endMs; atMs += 173_000, count++) {
    if (count % 500 === 0) spans.push(...cutSpans(atMs, atMs + 40_000, { direction: 'forward' }));
    else spans.push({ startMs: atMs, endMs: atMs + 1000, state: 'severely-errored' });
  }
  const delaysNs = () =>
    Array.from({ length: 1000 }, () => Math.round(1e7 + 2e5 * (random() ** -0.3 - 1)));
  const objective = { availability: '99.9', 'loss-ratio': '1.0', delay: '0.02' };
  fillHistory(stateDir, {
    startMs,
    endMs,
    intervalMs: 5 * minuteMs,
    sessions: [{ name: names[0], settings: { objective }, spans, delaysNs }],
    // About its share of the default limit, so that the fine data has given way as it would have.
    agent: { history: { 'max-size': 2 } },
  });

  const database = openSqlite(join(stateDir, 'history.db'));
  const run = (sql, ...values) => statement(database, sql).run(...values);
  database.transaction(() => {
    for (const [index, name] of [...names.entries()].slice(1)) {
      const [series, idStep] = [index + 1, index * 100_000];
      run(
        `INSERT INTO series SELECT ?, ?, member, rolled_id + ?, touched, terms FROM series WHERE id = 1`,
        series,
        name,
        idStep,
      );
      run(
        `INSERT INTO intervals SELECT id + ?, ?, member, started, ended, state, figures, basis, spans
         FROM intervals WHERE name = ?`,
        idStep,
        name,
        names[0],
      );
      run(
        `INSERT INTO roll_ups SELECT @series, length, started, tier, intervals, first_id + @idStep,
           last_id + @idStep, first_start, last_start, last_end, coverage, figures, basis
         FROM roll_ups WHERE series = 1`,
        { series, idStep },
      );
    }
    run('UPDATE progress SET rolled_id = (SELECT max(id) FROM intervals)');
  })();
  database.close();
}
