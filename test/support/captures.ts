import { readdirSync, readFileSync } from 'node:fs';

const folder = new URL('../fixtures/captures/', import.meta.url);

/** A recording of perfSONAR talking to itself. Keys are present only in the keyed modes. */
export interface Capture {
  name: string;
  mode: number;
  clientStream: Buffer;
  serverStream: Buffer;
  control: { from: 'client' | 'server'; name: string; plain: Buffer }[];
  sessions: {
    sid: Buffer;
    startTime: Buffer;
    padding: number;
    packets: { role: string; ttl: number; dscp: number; wire: Buffer; plain: Buffer }[];
    testAesKey?: Buffer;
    testHmacKey?: Buffer;
  }[];
  keyId?: string;
  passPhrase?: string;
  pbkdf2Key?: Buffer;
  aesSessionKey?: Buffer;
  hmacSessionKey?: Buffer;
}

const hexMember = /^(plain|wire|sid|startTime)$|(Stream|Key|Block)$/;

export function loadCapture(name: string): Capture {
  const text = readFileSync(new URL(`${name}.json`, folder), 'utf8');
  const revive = (member, value) => (hexMember.test(member) ? Buffer.from(value, 'hex') : value);
  return { name, ...JSON.parse(text, revive) };
}

/** Every recording whose name starts with `prefix`, such as `twamp` or `twamp-open`. */
export const loadCaptures = (prefix: string) =>
  readdirSync(folder)
    .filter((file) => file.startsWith(prefix))
    .map((file) => loadCapture(file.replace(/\.json$/, '')));
