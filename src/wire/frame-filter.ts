// A classic BPF program, so that a busy link's other traffic never leaves the kernel.
import { ethernetSize, etherType, fragmentBits, ipHeaderSize, udpProtocol } from './frame.js';

const opcode = {
  loadWord: 0x20,
  loadHalf: 0x28,
  loadByte: 0x30,
  /** The index register gets the length of the IPv4 header that begins at the operand. */
  loadHeaderLength: 0xb1,
  loadHalfAfterIndex: 0x48,
  ifEqual: 0x15,
  ifAnyBit: 0x45,
  /** The operand is how many octets of the frame to keep. */
  keep: 0x06,
} as const;

/** What Linux knows of a frame beyond its octets (SKF_AD_OFF in linux/filter.h). */
const ancillary = { packetType: 0xfffff004, hasVlanTag: 0xfffff030 } as const;
const outgoingPacket = 4;

type Label = 'ipv6' | 'keep' | 'drop';

interface Step {
  label?: Label;
  code: number;
  operand: number;
  /** Where a condition leads, if not to the next step. */
  yes?: Label;
  no?: Label;
}

/** As the kernel's struct sock_filter: the jumps count the instructions to skip. */
export type Instruction = [code: number, ifTrue: number, ifFalse: number, operand: number];

/** Keeps the untagged, unfragmented UDP datagrams that arrive for this port. */
export function udpPortFilter(port: number): Instruction[] {
  const ip = ethernetSize;
  return assemble([
    { code: opcode.loadWord, operand: ancillary.packetType },
    { code: opcode.ifEqual, operand: outgoingPacket, yes: 'drop' },
    { code: opcode.loadWord, operand: ancillary.hasVlanTag },
    { code: opcode.ifEqual, operand: 0, no: 'drop' },
    { code: opcode.loadHalf, operand: ip - 2 },
    { code: opcode.ifEqual, operand: etherType.ipv4, no: 'ipv6' },

    { code: opcode.loadByte, operand: ip + 9 },
    { code: opcode.ifEqual, operand: udpProtocol, no: 'drop' },
    { code: opcode.loadHalf, operand: ip + 6 },
    { code: opcode.ifAnyBit, operand: fragmentBits, yes: 'drop' },
    { code: opcode.loadHeaderLength, operand: ip },
    { code: opcode.loadHalfAfterIndex, operand: ip + 2 },
    { code: opcode.ifEqual, operand: port, yes: 'keep', no: 'drop' },

    { label: 'ipv6', code: opcode.ifEqual, operand: etherType.ipv6, no: 'drop' },
    { code: opcode.loadByte, operand: ip + 6 },
    { code: opcode.ifEqual, operand: udpProtocol, no: 'drop' },
    { code: opcode.loadHalf, operand: ip + ipHeaderSize.ipv6 + 2 },
    { code: opcode.ifEqual, operand: port, no: 'drop' },

    { label: 'keep', code: opcode.keep, operand: 0xffff },
    { label: 'drop', code: opcode.keep, operand: 0 },
  ]);
}

function assemble(steps: Step[]): Instruction[] {
  return steps.map(({ code, operand, yes, no }, index) => {
    const jumpTo = (target?: Label): number =>
      target ? steps.findIndex(({ label }) => label === target) - index - 1 : 0;
    return [code, jumpTo(yes), jumpTo(no), operand];
  });
}
