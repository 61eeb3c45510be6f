import { type PacketRecord, second } from '../stats/index.js';
import { formatTime } from '../web/format.js';

const directions = { forward: ' on the way out', reverse: ' on the way back', unknown: '' };

/** What ping prints for a reply, or for a packet that had none. */
export function packetLine(record: PacketRecord): string {
  return `seq=${record.sequence}`.padEnd(9) + ` ${describe(record)}`;
}

function describe(record: PacketRecord): string {
  switch (record.outcome) {
    case 'received':
      return describeReply(record);
    case 'lost':
      return `lost${directions[record.lostDirection ?? 'unknown']}`;
    case 'host-dropped':
      return `dropped by this host${wayOf(record)}`;
    default:
      return record.outcome + wayOf(record);
  }
}

const wayOf = ({ direction }: PacketRecord): string => directions[direction ?? 'unknown'];

function describeReply(record: PacketRecord): string {
  const { roundTrip, forward, reverse, synchronized } = record;
  // Between unsynchronised clocks a one-way delay is shown only where there is no other.
  const delays = {
    'round-trip': roundTrip,
    ...((synchronized || roundTrip === undefined) && { forward, reverse }),
  };
  const figures = Object.entries(delays).flatMap(([name, time]) =>
    time === undefined ? [] : [`${name}=${formatTime(time / second)}`],
  );
  const remarks = {
    '(impossible timestamps)': figures.length === 0,
    '(clocks unsynchronised)': figures.length > 0 && roundTrip === undefined && !synchronized,
    '(reordered)': record.reordered,
    '(ECN mark)': record.congestionMarked,
  };
  return [
    ...figures,
    ...Object.keys(remarks).filter((remark) => remarks[remark as keyof typeof remarks]),
  ].join('  ');
}
