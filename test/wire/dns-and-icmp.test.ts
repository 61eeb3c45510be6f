import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeQuery, isResponseTo, responseCodeOf, writeQueryId } from '../../src/wire/dns.js';
import { encodeEchoRequest, isEchoOf, writeEchoSequence } from '../../src/wire/icmp.js';
import { damaged, octets } from '../support/bytes.js';

describe('DNS', () => {
  const question = '03 777777 04 74657374 00 001c 0001';
  const query = encodeQuery('www.test', 28);
  const response = `1234 8180 0001 0001 0000 0000 ${question} c00c 001c 0001 00*4 0010 00*16`;
  const answers = (message) => isResponseTo(query, message, message.length);

  test.each(['www.test', 'www.test.'])('a query for %s is that of RFC 8912 6.2.2', (name) => {
    const bytes = encodeQuery(name, 28);
    writeQueryId(bytes, 0x1234);
    expect(bytes).toEqual(octets(`1234 0100 0001 0000 0000 0000 ${question}`));
  });

  test('the root and any numbered type can be asked for', () => {
    expect(encodeQuery('.', 65_280).subarray(12)).toEqual(octets('00 ff00 0001'));
  });

  test.each([
    ['an answer', response, true],
    ['an answer in other letter case', response.replace('777777', '577757'), true],
    ['a refusal without the question', '1234 8105 00*8', true],
    ['a success without the question', '1234 8100 00*8', false],
    ['the query itself', query.toString('hex'), false],
    ['an answer for another name', response.replace('777777', '777778'), false],
    ['an answer for another type', response.replace('001c', '0001'), false],
    ['another opcode', response.replace('8180', 'a180'), false],
  ])('%s is a response: %s', (_, message, expected) => {
    expect(answers(octets(message))).toBe(expected);
  });

  test('the RCODE is read', () => expect(responseCodeOf(octets('1234 8183'))).toBe(3));

  test('a damaged message counts only if it has the question or an error', () => {
    fc.assert(
      fc.property(damaged(octets(response)), (message) => {
        if (!answers(message)) return;
        const hasQuestion = message.toString('latin1').toLowerCase().includes('\x03www\x04test');
        expect(hasQuestion || responseCodeOf(message) !== 0).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });
});

describe.each([
  ['ICMP', true, '08', '00'],
  ['ICMPv6', false, '80', '81'],
])('%s', (_, isIPv4, requestType, replyType) => {
  const request = encodeEchoRequest(isIPv4, octets('a1a2a3a4'));
  writeEchoSequence(request, 0x0102);
  const reply = octets(`${replyType} 00 beef 7777 0102 a1a2a3a4`);

  test('an Echo Request leaves Checksum and Identifier to the kernel', () => {
    expect(request).toEqual(octets(`${requestType} 00 0000 0000 0102 a1a2a3a4`));
  });

  test('only an Echo Reply with the same data answers it', () => {
    expect(isEchoOf(request, reply, reply.length)).toBe(true);
    expect(isEchoOf(request, request, request.length)).toBe(false);
    const essence = (message) => message.toString('hex').replace(/(?<=^.{4}).{12}/, '');
    fc.assert(
      fc.property(damaged(reply), (message) => {
        const isWhole = message.length === reply.length && essence(message) === essence(reply);
        expect(isEchoOf(request, message, message.length)).toBe(isWhole);
      }),
    );
  });
});
