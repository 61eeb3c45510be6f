import { keyIdSize } from '../keys.js';
import { defineMessage, octetsAt } from './message.js';

export interface SetUpResponse {
  /** One security mode and any extensions; zero ends the connection. */
  mode: number;
  keyId: string;
  token: Buffer;
  clientIv: Buffer;
}

/** RFC 4656 section 3.1: Mode at 0, KeyID at 4, Token at 84, Client-IV at 148. No HMAC. */
export const setUpResponse = defineMessage<SetUpResponse>({
  size: 164,
  write(bytes, { mode, keyId, token, clientIv }) {
    bytes.writeUInt32BE(mode, 0);
    bytes.write(keyId, 4, keyIdSize, 'utf8');
    bytes.set(token, 84);
    bytes.set(clientIv, 148);
  },
  read: (bytes) => ({
    mode: bytes.readUInt32BE(0),
    keyId: bytes.toString('utf8', 4, 4 + keyIdSize).replace(/\0.*/s, ''),
    token: octetsAt(bytes, 84, 64),
    clientIv: octetsAt(bytes, 148, 16),
  }),
});

/** A response without a Token: for open mode, or for Mode 0, which declines every mode. */
export function unkeyedResponse(mode: number): SetUpResponse {
  return { mode, keyId: '', token: Buffer.alloc(64), clientIv: Buffer.alloc(16) };
}
