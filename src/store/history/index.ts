export { History, type HistoryListener } from './history.js';
export { dayMs, periodStartMs } from './periods.js';
export type { Piece, SeriesReader } from './series-reader.js';
export { seriesKeyOf, type SeriesName } from './table.js';
