import { idlePing } from './idle-ping.js';
import { oneWay } from './one-way.js';
import { reflectorError } from './reflector-error.js';
import { reflectorRate } from './reflector-rate.js';
import { roundTrip } from './round-trip.js';
import { schedule } from './schedule.js';

export const benchmarks = [reflectorRate, reflectorError, roundTrip, idlePing, oneWay, schedule];
