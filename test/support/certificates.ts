// Makes X.509 certificates (RFC 5280), so that tests need neither openssl nor committed keys.
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { scratchFile } from './scratch.js';

function der(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const size = body.length;
  const length = size < 128 ? [size] : size < 256 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

const hex = (text: string) => Buffer.from(text, 'hex');
const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (bytes: string) => der(0x06, hex(bytes));
const extension = (id: string, value: Buffer) => sequence(oid(id), der(0x04, value));
const distinguished = (name: string) =>
  sequence(der(0x31, sequence(oid('550403'), der(0x0c, Buffer.from(name)))));
const daysFromNow = (days: number) => {
  const digits = new Date(Date.now() + days * 86_400_000).toISOString().replace(/\D/g, '');
  return der(0x17, Buffer.from(`${digits.slice(2, 14)}Z`));
};

const ecdsaWithSha256 = sequence(oid('2a8648ce3d040302'));
const isAuthority = extension('551d13', sequence(der(0x01, hex('ff'))));
const loopbackNames = extension(
  '551d11',
  sequence(der(0x82, Buffer.from('localhost')), der(0x87, hex('7f000001'))),
);

function certificate(name: string, days: number, issuer?: { name: string; key: string }) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = String(privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const signed = sequence(
    der(0xa0, der(0x02, hex('02'))),
    der(0x02, hex('01'), randomBytes(8)),
    ecdsaWithSha256,
    distinguished(issuer?.name ?? name),
    sequence(daysFromNow(-2), daysFromNow(days)),
    distinguished(name),
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(issuer ? loopbackNames : isAuthority)),
  );
  const signature = der(0x03, hex('00'), sign('sha256', signed, issuer?.key ?? key));
  const lines = sequence(signed, ecdsaWithSha256, signature)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  const cert = `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`;
  const files = { certFile: scratchFile('cert.pem', cert), keyFile: scratchFile('key.pem', key) };
  return { name, cert, key, ...files };
}

/** A new authority. What it issues serves a client, or a server on localhost and 127.0.0.1. */
export function authority() {
  const root = certificate('test authority', 2);
  return { ...root, issue: (name: string, days = 1) => certificate(name, days, root) };
}
