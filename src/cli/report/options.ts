import type { AgentAccess } from '../common/agent-flags.js';

export type ReportFormat = 'html' | 'csv' | 'json';

export interface ReportFlags extends AgentAccess {
  month?: string;
  since?: string;
  until?: string;
  timeZone: string;
  session?: string;
  format?: ReportFormat;
  outages?: boolean;
  output?: string;
}
