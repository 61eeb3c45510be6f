import { expect, test } from 'vitest';
import { Flow } from '../../../src/engine/reflector/flow-table.js';
import { FollowUps } from '../../../src/engine/reflector/follow-ups.js';
import { HardwareStamp, OutgoingPacket, Packet, WallTime } from '../../../src/socket/index.js';

const at = (seconds: number, nanoseconds: number) =>
  Object.assign(new WallTime(), { seconds, nanoseconds });
const byNic = (clock: number, time: WallTime) =>
  Object.assign(new HardwareStamp(), { clock, time });

/** A reply to a request that came at 1000 s by the system's clock, and at 37 s by NIC 2's. */
function sendReply() {
  const [followUps, flow, outgoing] = [
    new FollowUps(),
    new Flow(),
    new OutgoingPacket(Buffer.alloc(0)),
  ];
  const request = new Packet(Buffer.alloc(0));
  request.time.copyFrom(at(1000, 500));
  request.hardware.copyFrom(byNic(2, at(37, 100)));
  followUps.expect(outgoing, request, flow, flow.takeSequence());
  return { followUps, flow, tag: outgoing.tag };
}

test("a NIC's stamp gives the dwell, which is told on the system's clock", () => {
  const { followUps, flow, tag } = sendReply();
  followUps.onHardwareTransmitStamp(tag, byNic(2, at(37, 9100)));
  expect(flow.followUp).toEqual({ sequence: 0, time: at(1000, 9500), method: 1 });
});

test("another NIC's stamp leaves the kernel's in place", () => {
  const { followUps, flow, tag } = sendReply();
  followUps.onTransmitStamp(tag, at(1000, 7000));
  followUps.onHardwareTransmitStamp(tag, byNic(3, at(37, 9100)));
  expect(flow.followUp).toEqual({ sequence: 0, time: at(1000, 7000), method: 2 });
});

test('the stamp of a reply from before a restart is not told to the new run', () => {
  const { followUps, flow, tag } = sendReply();
  flow.restart();
  followUps.onTransmitStamp(tag, at(1000, 7000));
  expect(flow.followUp).toBeUndefined();
});

test('replies that leave a queue together are each followed up, until the last reply has left', () => {
  const [followUps, flow] = [new FollowUps(), new Flow()];
  const outgoing = new OutgoingPacket(Buffer.alloc(0));
  const tags: number[] = [];
  const reply = () => {
    const told = flow.takeFollowUp()?.sequence;
    followUps.expect(outgoing, new Packet(Buffer.alloc(0)), flow, flow.takeSequence());
    tags.push(outgoing.tag);
    return told;
  };
  const leave = (...sequences) =>
    sequences.forEach((sequence) => followUps.onTransmitStamp(tags[sequence], at(1000, sequence)));

  expect([reply(), reply(), reply(), reply()]).toEqual(Array(4).fill(undefined));
  leave(0, 1, 2);
  expect([reply(), reply(), reply(), reply()]).toEqual([0, 1, 2, 2]);
  leave(3, 4, 5, 6, 7);
  expect([reply(), reply()]).toEqual([7, 7]);
});
