// AES and HMAC contexts that are keyed once, from the OpenSSL 3 that Node exports.
#include "addon.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_SIZE = 16, AES_KEY_SIZE = 16, TAG_SIZE = 16 };

// Either the first two, or the third, or none while it is free.
struct cipher {
  EVP_CIPHER_CTX *encrypter;
  EVP_CIPHER_CTX *decrypter;
  EVP_MAC_CTX *mac;
  int next_free;
};

// JavaScript holds indexes. `first_free` equals `size` when the table is full.
struct cipher_table {
  int size;
  int first_free;
  struct cipher entries[];
};

static void release(struct cipher *cipher) {
  EVP_CIPHER_CTX_free(cipher->encrypter);
  EVP_CIPHER_CTX_free(cipher->decrypter);
  EVP_MAC_CTX_free(cipher->mac);
  *cipher = (struct cipher){0};
}

static bool make_room(struct thread *thread) {
  int old_size = thread->ciphers ? thread->ciphers->size : 0;
  if (thread->ciphers && thread->ciphers->first_free < old_size) return true;
  int size = 2 * old_size + 8;
  struct cipher_table *table =
      realloc(thread->ciphers, sizeof *table + (size_t)size * sizeof(struct cipher));
  if (!table) return false;
  for (int i = old_size; i < size; i++) table->entries[i] = (struct cipher){.next_free = i + 1};
  table->size = size;
  table->first_free = old_size;
  thread->ciphers = table;
  return true;
}

static double keep(const struct call *call, struct cipher cipher, bool is_keyed) {
  if (!is_keyed || !make_room(call->thread)) {
    release(&cipher);
    return misuse(call, "the key cannot be used");
  }
  struct cipher_table *table = call->thread->ciphers;
  int index = table->first_free;
  table->first_free = table->entries[index].next_free;
  table->entries[index] = cipher;
  return index;
}

// The cipher that the first argument names; an empty one if there is none.
static struct cipher find(const struct call *call) {
  struct cipher_table *table = call->thread->ciphers;
  int index = int_argument(call, 0);
  return table && index >= 0 && index < table->size ? table->entries[index] : (struct cipher){0};
}

double close_cipher(const struct call *call) {
  struct cipher cipher = find(call);
  if (!cipher.encrypter && !cipher.mac) return misuse(call, "the cipher is not open");
  struct cipher_table *table = call->thread->ciphers;
  int index = int_argument(call, 0);
  release(&table->entries[index]);
  table->entries[index].next_free = table->first_free;
  table->first_free = index;
  return 0;
}

void free_ciphers(struct cipher_table *table) {
  for (int i = 0; table && i < table->size; i++) release(&table->entries[i]);
  free(table);
}

static bool key_aes(EVP_CIPHER_CTX *context, struct bytes key, bool encrypts) {
  return context && key.length == AES_KEY_SIZE &&
         EVP_CipherInit_ex(context, EVP_aes_128_ecb(), NULL, key.data, NULL, encrypts) &&
         EVP_CIPHER_CTX_set_padding(context, 0);
}

double open_aes(const struct call *call) {
  struct bytes key = bytes_argument(call, 0);
  struct cipher aes = {.encrypter = EVP_CIPHER_CTX_new(), .decrypter = EVP_CIPHER_CTX_new()};
  return keep(call, aes, key_aes(aes.encrypter, key, true) && key_aes(aes.decrypter, key, false));
}

// The whole blocks that the second and third arguments name; none if they do not fit.
static struct bytes blocks_argument(const struct call *call) {
  struct bytes bytes = bytes_argument(call, 1);
  size_t length = (size_t)int_argument(call, 2);
  bytes.length = length <= bytes.length && length % BLOCK_SIZE == 0 ? length : 0;
  return bytes;
}

// CBC is chained here, over ECB, because giving OpenSSL a new IV costs more than a packet's AES.
static void chain(uint8_t *block) {
  for (int i = 0; i < BLOCK_SIZE; i++) block[i] ^= block[i - BLOCK_SIZE];
}

static bool transform(EVP_CIPHER_CTX *context, uint8_t *block) {
  int written;
  return EVP_CipherUpdate(context, block, &written, block, BLOCK_SIZE);
}

double encrypt_blocks(const struct call *call) {
  EVP_CIPHER_CTX *context = find(call).encrypter;
  struct bytes blocks = blocks_argument(call);
  bool ok = context && blocks.length > 0;
  for (size_t at = 0; ok && at < blocks.length; at += BLOCK_SIZE) {
    if (at > 0) chain(blocks.data + at);
    ok = transform(context, blocks.data + at);
  }
  return ok ? 0 : misuse(call, "AES needs an open context and whole blocks");
}

double decrypt_blocks(const struct call *call) {
  EVP_CIPHER_CTX *context = find(call).decrypter;
  struct bytes blocks = blocks_argument(call);
  bool ok = context && blocks.length > 0;
  for (size_t end = blocks.length; ok && end > 0; end -= BLOCK_SIZE) {
    ok = transform(context, blocks.data + end - BLOCK_SIZE);
    if (end > BLOCK_SIZE) chain(blocks.data + end - BLOCK_SIZE);
  }
  return ok ? 0 : misuse(call, "AES needs an open context and whole blocks");
}

double open_hmac(const struct call *call) {
  char digest[16] = "";
  napi_get_value_string_utf8(call->env, call->arguments[0], digest, sizeof digest, NULL);
  struct bytes key = bytes_argument(call, 1);
  // To OpenSSL a null key is not an empty one, but "as before".
  const uint8_t *key_data = key.length > 0 ? key.data : (const uint8_t *)"";
  OSSL_PARAM parameters[] = {OSSL_PARAM_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, strlen(digest)),
                             OSSL_PARAM_END};

  EVP_MAC *algorithm = EVP_MAC_fetch(NULL, OSSL_MAC_NAME_HMAC, NULL);
  struct cipher hmac = {.mac = algorithm ? EVP_MAC_CTX_new(algorithm) : NULL};
  EVP_MAC_free(algorithm);
  return keep(call, hmac, hmac.mac && EVP_MAC_init(hmac.mac, key_data, key.length, parameters));
}

// Takes a context, a text with its length, and a buffer with the offset of the tag in it.
// Computes the whole HMAC, and returns the tag's place.
static uint8_t *compute_hmac(const struct call *call, uint8_t hmac[EVP_MAX_MD_SIZE]) {
  EVP_MAC_CTX *mac = find(call).mac;
  struct bytes text = bytes_argument(call, 1), tag = bytes_argument(call, 3);
  size_t length = (size_t)int_argument(call, 2), at = (size_t)int_argument(call, 4), size;
  bool fits = length <= text.length && at <= tag.length && tag.length - at >= TAG_SIZE;
  if (mac && fits && EVP_MAC_init(mac, NULL, 0, NULL) && EVP_MAC_update(mac, text.data, length) &&
      EVP_MAC_final(mac, hmac, &size, EVP_MAX_MD_SIZE)) {
    return tag.data + at;
  }
  misuse(call, "an HMAC needs an open context, and offsets inside its buffers");
  return NULL;
}

double sign_text(const struct call *call) {
  uint8_t hmac[EVP_MAX_MD_SIZE], *tag = compute_hmac(call, hmac);
  if (tag) memcpy(tag, hmac, TAG_SIZE);
  return 0;
}

double verify_text(const struct call *call) {
  uint8_t hmac[EVP_MAX_MD_SIZE], *tag = compute_hmac(call, hmac);
  return tag && CRYPTO_memcmp(tag, hmac, TAG_SIZE) == 0;
}
