import { daemonSet } from './daemon-set.js';
import { edit } from './edit.js';
import { report } from './report.js';
import { sessions } from './sessions.js';
import { whole } from './whole.js';

export const benchmarks = [sessions, daemonSet, edit, report, whole];
