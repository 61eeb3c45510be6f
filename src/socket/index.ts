export { chooseDriver, type DriverChoice, type DriverName } from './addon.js';
export { openAes, openHmac, type Aes, type Digest, type Hmac } from './ciphers.js';
export { defaultTtl } from './bind.js';
export {
  ClockWatch,
  HardwareStamp,
  monotonicNowNs,
  readClockState,
  readWallClock,
  WallTime,
  type ClockState,
} from './clock.js';
export type {
  Driver,
  LoopListener,
  Socket,
  SocketListener,
  SocketOptions,
  Urgency,
} from './driver.js';
export { Endpoint } from './endpoint.js';
export { explainCode, SocketError } from './errors.js';
export { requireZeroFlowLabel } from './flow-label.js';
export {
  findLink,
  findNeighbour,
  linksUnder,
  routeTo,
  type Link,
  type Route,
} from './kernel-tables.js';
export {
  maxPacketLength,
  OutgoingPacket,
  Packet,
  unknownField,
  writeClock,
  type ClockFormat,
} from './packet.js';
export {
  holdsReservedDescriptor,
  isAcknowledged,
  saveSyn,
  setTcpDscp,
  avoidReservedDescriptors,
  readSynDscp,
} from './tcp.js';
export {
  createDriver,
  PacketThread,
  type PacketThreadOptions,
  type ThreadData,
} from './packet-thread.js';
