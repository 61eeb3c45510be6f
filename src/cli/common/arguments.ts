// Parsers for commander: each turns one argument into a value or says what was expected.
import { isIP } from 'node:net';
import { InvalidArgumentError } from 'commander';

/** A duration in seconds. Commander names each member after its flag, so the type has the unit. */
export type SecondsFlag = number;

export interface HostPort {
  host: string;
  port?: number;
}

export const integer = (min: number, max: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
};

export function seconds(text: string): SecondsFlag {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected seconds, such as 5 or 0.1.');
}

/** `HOST`, `HOST:PORT`, `[IPV6]:PORT`, or an IPv6 address with or without brackets. */
export function hostPort(text: string): HostPort {
  if (isIP(text.replace(/%.+/, '')) === 6) return { host: text };
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d+))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined || Number(port) > 65535) {
    throw new InvalidArgumentError('Expected HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080.');
  }
  return { host, port: port === undefined ? undefined : Number(port) };
}
