// The files in records/: a folder for each release, with a file for each part of what it offers.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { findBreaks, withoutCorrections, type Offer } from './compare.js';

const folder = fileURLToPath(new URL('records', import.meta.url));

/** The abbreviated commit of each recorded release. */
export const releases = existsSync(folder) ? readdirSync(folder) : [];

export const readRecordFile = (release: string, name: string) =>
  readFileSync(join(folder, release, name), 'utf8');

export function writeRecordFile(release: string, name: string, text: string) {
  mkdirSync(join(folder, release), { recursive: true });
  writeFileSync(join(folder, release, name), text);
}

/** Writes one sorted line for each thing, so that two releases can be compared with diff. */
export function writeOffer(release: string, part: string, offer: Offer) {
  const lines = Object.keys(offer)
    .sort()
    .map((name) => `${JSON.stringify(name)}: ${JSON.stringify(offer[name])}`);
  writeRecordFile(release, `${part}.json`, `{\n${lines.join(',\n')}\n}\n`);
}

function correctionsOf(release: string, part: string) {
  if (!existsSync(join(folder, release, 'corrections.yaml'))) return {};
  return parse(readRecordFile(release, 'corrections.yaml'))?.[part] ?? {};
}

/** What `current` breaks of one part of a release's record, as sentences. */
export function breaksOf(release: string, part: string, current: Offer) {
  const released = JSON.parse(readRecordFile(release, `${part}.json`));
  return withoutCorrections(findBreaks(released, current), correctionsOf(release, part));
}
