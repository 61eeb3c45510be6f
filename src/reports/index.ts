export { Reports } from './reports.js';
