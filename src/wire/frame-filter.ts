// A classic BPF socket filter, so that a busy link's other traffic never leaves the kernel.
import { ethernetSize, EtherType, fragmentBits, ipHeaderSize, udpProtocol } from './frame.js';

const Opcode = {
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

/** Offsets at which Linux gives a frame's metadata (SKF_AD_OFF in linux/filter.h). */
const Ancillary = { packetType: 0xfffff004, hasVlanTag: 0xfffff030 } as const;
/** PACKET_OUTGOING. */
const outgoingPacket = 4;

type Label = 'ipv6' | 'keep' | 'drop';

interface Step {
  label?: Label;
  code: number;
  operand: number;
  /** The jump targets of a condition. The default is the next step. */
  yes?: Label;
  no?: Label;
}

/** The kernel's struct sock_filter. A jump is the number of instructions to skip. */
export type Instruction = [code: number, ifTrue: number, ifFalse: number, operand: number];

/** Keeps the untagged, unfragmented UDP datagrams that arrive for this port. */
export function udpPortFilter(port: number): Instruction[] {
  const ip = ethernetSize;
  return assemble([
    { code: Opcode.loadWord, operand: Ancillary.packetType },
    { code: Opcode.ifEqual, operand: outgoingPacket, yes: 'drop' },
    { code: Opcode.loadWord, operand: Ancillary.hasVlanTag },
    { code: Opcode.ifEqual, operand: 0, no: 'drop' },
    { code: Opcode.loadHalf, operand: ip - 2 },
    { code: Opcode.ifEqual, operand: EtherType.ipv4, no: 'ipv6' },

    { code: Opcode.loadByte, operand: ip + 9 },
    { code: Opcode.ifEqual, operand: udpProtocol, no: 'drop' },
    { code: Opcode.loadHalf, operand: ip + 6 },
    { code: Opcode.ifAnyBit, operand: fragmentBits, yes: 'drop' },
    { code: Opcode.loadHeaderLength, operand: ip },
    { code: Opcode.loadHalfAfterIndex, operand: ip + 2 },
    { code: Opcode.ifEqual, operand: port, yes: 'keep', no: 'drop' },

    { label: 'ipv6', code: Opcode.ifEqual, operand: EtherType.ipv6, no: 'drop' },
    { code: Opcode.loadByte, operand: ip + 6 },
    { code: Opcode.ifEqual, operand: udpProtocol, no: 'drop' },
    { code: Opcode.loadHalf, operand: ip + ipHeaderSize.ipv6 + 2 },
    { code: Opcode.ifEqual, operand: port, no: 'drop' },

    { label: 'keep', code: Opcode.keep, operand: 0xffff },
    { label: 'drop', code: Opcode.keep, operand: 0 },
  ]);
}

function assemble(steps: Step[]): Instruction[] {
  return steps.map(({ code, operand, yes, no }, index) => {
    const jumpTo = (target?: Label): number =>
      target ? steps.findIndex(({ label }) => label === target) - index - 1 : 0;
    return [code, jumpTo(yes), jumpTo(no), operand];
  });
}
