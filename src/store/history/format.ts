import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { DatabaseFormat } from '../database.js';

/** The bytes of a row of `roll_ups` or `events`, with its share of the indexes. */
const rollUpBytes = (row: string): string =>
  `(length(${row}.figures) + length(${row}.basis) + length(${row}.coverage) + 90)`;
const eventBytes = (row: string): string =>
  `(length(${row}.details) + 2 * coalesce(length(${row}.name), 0) + 70)`;

/** Times are milliseconds from the Unix epoch. */
export const historyFormat: DatabaseFormat = {
  file: 'history.db',
  migrations: [
    // AUTOINCREMENT never reuses an id, so a cursor stays good whatever is deleted.
    `CREATE TABLE intervals (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       name TEXT NOT NULL,
       member TEXT,
       started INTEGER NOT NULL,
       ended INTEGER NOT NULL,
       state BLOB NOT NULL
     ) STRICT;
     CREATE INDEX intervals_by_name ON intervals (name, id, member, started, ended);
     CREATE INDEX intervals_by_end ON intervals (ended);`,
    'ALTER TABLE intervals ADD COLUMN figures TEXT',
    // No row is rewritten: the intervals of an earlier format are rolled up later, like new ones.
    `ALTER TABLE intervals ADD COLUMN basis BLOB;
     ALTER TABLE intervals ADD COLUMN spans TEXT;
     CREATE TABLE series (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       name TEXT NOT NULL,
       member TEXT NOT NULL,
       rolled_id INTEGER NOT NULL DEFAULT 0,
       touched INTEGER NOT NULL,
       terms TEXT,
       UNIQUE (name, member)
     ) STRICT;
     CREATE TABLE progress (rolled_id INTEGER NOT NULL) STRICT;
     INSERT INTO progress VALUES (0);
     CREATE TABLE roll_ups (
       series INTEGER NOT NULL,
       length INTEGER NOT NULL,
       started INTEGER NOT NULL,
       tier TEXT NOT NULL,
       intervals INTEGER NOT NULL,
       first_id INTEGER NOT NULL,
       last_id INTEGER NOT NULL,
       first_start INTEGER NOT NULL,
       last_start INTEGER NOT NULL,
       last_end INTEGER NOT NULL,
       coverage BLOB NOT NULL,
       figures TEXT NOT NULL,
       basis BLOB NOT NULL,
       UNIQUE (series, length, started)
     ) STRICT;
     CREATE INDEX roll_ups_by_tier ON roll_ups (tier, started);
     CREATE TABLE events (
       time INTEGER NOT NULL,
       name TEXT,
       member TEXT,
       details TEXT NOT NULL
     ) STRICT;
     CREATE INDEX events_by_time ON events (time);
     CREATE INDEX events_by_name ON events (name, time);
     CREATE TABLE tiers (name TEXT PRIMARY KEY, bytes INTEGER NOT NULL) STRICT, WITHOUT ROWID;
     INSERT INTO tiers VALUES
       ('quarters', 0), ('hours', 0), ('events', 0), ('windows', 0), ('months', 0), ('days', 0);
     CREATE TRIGGER roll_up_added AFTER INSERT ON roll_ups BEGIN
       UPDATE tiers SET bytes = bytes + ${rollUpBytes('new')} WHERE name = new.tier;
     END;
     CREATE TRIGGER roll_up_changed AFTER UPDATE ON roll_ups BEGIN
       UPDATE tiers SET bytes = bytes - ${rollUpBytes('old')} WHERE name = old.tier;
       UPDATE tiers SET bytes = bytes + ${rollUpBytes('new')} WHERE name = new.tier;
     END;
     CREATE TRIGGER roll_up_deleted AFTER DELETE ON roll_ups BEGIN
       UPDATE tiers SET bytes = bytes - ${rollUpBytes('old')} WHERE name = old.tier;
     END;
     CREATE TRIGGER event_added AFTER INSERT ON events BEGIN
       UPDATE tiers SET bytes = bytes + ${eventBytes('new')} WHERE name = 'events';
     END;
     CREATE TRIGGER event_deleted AFTER DELETE ON events BEGIN
       UPDATE tiers SET bytes = bytes - ${eventBytes('old')} WHERE name = 'events';
     END;`,
  ],
  creationPragmas: ['auto_vacuum = INCREMENTAL'],
  pragmas: [
    'journal_mode = WAL',
    'synchronous = NORMAL',
    'wal_autocheckpoint = 256',
    'journal_size_limit = 1048576',
    'cache_size = -1024',
  ],
};

/** Small settings, since zlib allocates anew for each value of a kilobyte or two. */
const zlibOptions = { windowBits: 11, memLevel: 4, chunkSize: 1024 };

export const noBytes = Buffer.alloc(0);

export const deflated = (value: object | undefined): Uint8Array =>
  value ? deflateRawSync(JSON.stringify(value), zlibOptions) : noBytes;

export const inflated = (bytes: Uint8Array): object | undefined =>
  bytes.length > 0
    ? (JSON.parse(inflateRawSync(bytes, zlibOptions).toString()) as object)
    : undefined;
