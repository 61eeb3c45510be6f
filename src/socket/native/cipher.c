// AES and HMAC contexts that are keyed once, from the OpenSSL 3 that Node exports.
#include "addon.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_SIZE = 16, AES_KEY_SIZE = 16, TAG_SIZE = 16 };

// An AES entry has `encrypter` and `decrypter`, an HMAC entry has `mac`, a free entry has none.
struct cipher {
  EVP_CIPHER_CTX *encrypter;
  EVP_CIPHER_CTX *decrypter;
  EVP_MAC_CTX *mac;
  int next_free;
};

// JavaScript names a cipher by its index here. `first_free` equals `size` when the table is full.
struct cipher_table {
  int size;
  int first_free;
  struct cipher entries[];
};

static void free_cipher(struct cipher *cipher) {
  EVP_CIPHER_CTX_free(cipher->encrypter);
  EVP_CIPHER_CTX_free(cipher->decrypter);
  EVP_MAC_CTX_free(cipher->mac);
  *cipher = (struct cipher){0};
}

static bool ensure_free_entry(struct thread *thread) {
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

static double store_cipher(const struct call *call, struct cipher cipher, bool is_keyed) {
  if (!is_keyed || !ensure_free_entry(call->thread)) {
    free_cipher(&cipher);
    return throw_range_error(call, "the key cannot be used");
  }
  struct cipher_table *table = call->thread->ciphers;
  int index = table->first_free;
  table->first_free = table->entries[index].next_free;
  table->entries[index] = cipher;
  return index;
}

// The cipher whose index is the first argument, or an empty entry if there is no such cipher.
static struct cipher cipher_argument(const struct call *call) {
  struct cipher_table *table = call->thread->ciphers;
  int index = int_argument(call, 0);
  return table && index >= 0 && index < table->size ? table->entries[index] : (struct cipher){0};
}

double close_cipher(const struct call *call) {
  struct cipher cipher = cipher_argument(call);
  if (!cipher.encrypter && !cipher.mac) return throw_range_error(call, "the cipher is not open");
  struct cipher_table *table = call->thread->ciphers;
  int index = int_argument(call, 0);
  free_cipher(&table->entries[index]);
  table->entries[index].next_free = table->first_free;
  table->first_free = index;
  return 0;
}

void free_ciphers(struct cipher_table *table) {
  for (int i = 0; table && i < table->size; i++) free_cipher(&table->entries[i]);
  free(table);
}

static bool set_aes_key(EVP_CIPHER_CTX *context, struct bytes key, bool encrypts) {
  return context && key.length == AES_KEY_SIZE &&
         EVP_CipherInit_ex(context, EVP_aes_128_ecb(), NULL, key.data, NULL, encrypts) &&
         EVP_CIPHER_CTX_set_padding(context, 0);
}

double open_aes(const struct call *call) {
  struct bytes key = bytes_argument(call, 0);
  struct cipher aes = {.encrypter = EVP_CIPHER_CTX_new(), .decrypter = EVP_CIPHER_CTX_new()};
  bool is_keyed = set_aes_key(aes.encrypter, key, true) && set_aes_key(aes.decrypter, key, false);
  return store_cipher(call, aes, is_keyed);
}

// The blocks given by the second argument (a buffer) and the third (a length). Empty unless the
// length fits the buffer and is a whole number of blocks.
static struct bytes blocks_argument(const struct call *call) {
  struct bytes bytes = bytes_argument(call, 1);
  size_t length = (size_t)int_argument(call, 2);
  bytes.length = length <= bytes.length && length % BLOCK_SIZE == 0 ? length : 0;
  return bytes;
}

// CBC is chained here, over ECB, because giving OpenSSL a new IV costs more than a packet's AES.
static void xor_with_previous_block(uint8_t *block) {
  for (int i = 0; i < BLOCK_SIZE; i++) block[i] ^= block[i - BLOCK_SIZE];
}

static bool process_block(EVP_CIPHER_CTX *context, uint8_t *block) {
  int written;
  return EVP_CipherUpdate(context, block, &written, block, BLOCK_SIZE);
}

double encrypt_blocks(const struct call *call) {
  EVP_CIPHER_CTX *context = cipher_argument(call).encrypter;
  struct bytes blocks = blocks_argument(call);
  bool ok = context && blocks.length > 0;
  for (size_t at = 0; ok && at < blocks.length; at += BLOCK_SIZE) {
    if (at > 0) xor_with_previous_block(blocks.data + at);
    ok = process_block(context, blocks.data + at);
  }
  return ok ? 0 : throw_range_error(call, "AES needs an open context and whole blocks");
}

double decrypt_blocks(const struct call *call) {
  EVP_CIPHER_CTX *context = cipher_argument(call).decrypter;
  struct bytes blocks = blocks_argument(call);
  bool ok = context && blocks.length > 0;
  for (size_t end = blocks.length; ok && end > 0; end -= BLOCK_SIZE) {
    ok = process_block(context, blocks.data + end - BLOCK_SIZE);
    if (end > BLOCK_SIZE) xor_with_previous_block(blocks.data + end - BLOCK_SIZE);
  }
  return ok ? 0 : throw_range_error(call, "AES needs an open context and whole blocks");
}

double open_hmac(const struct call *call) {
  char digest[16] = "";
  napi_get_value_string_utf8(call->env, call->arguments[0], digest, sizeof digest, NULL);
  struct bytes key = bytes_argument(call, 1);
  // OpenSSL takes a null key to mean "keep the last key", so an empty key needs a real pointer.
  const uint8_t *key_data = key.length > 0 ? key.data : (const uint8_t *)"";
  OSSL_PARAM parameters[] = {OSSL_PARAM_utf8_string(OSSL_MAC_PARAM_DIGEST, digest, strlen(digest)),
                             OSSL_PARAM_END};

  EVP_MAC *algorithm = EVP_MAC_fetch(NULL, OSSL_MAC_NAME_HMAC, NULL);
  struct cipher hmac = {.mac = algorithm ? EVP_MAC_CTX_new(algorithm) : NULL};
  EVP_MAC_free(algorithm);
  bool is_keyed = hmac.mac && EVP_MAC_init(hmac.mac, key_data, key.length, parameters);
  return store_cipher(call, hmac, is_keyed);
}

// Arguments: a context, a text, its length, a buffer and the offset of the tag in that buffer.
// Computes the untruncated HMAC into `hmac`, and returns the address of the tag.
static uint8_t *compute_hmac(const struct call *call, uint8_t hmac[EVP_MAX_MD_SIZE]) {
  EVP_MAC_CTX *mac = cipher_argument(call).mac;
  struct bytes text = bytes_argument(call, 1), tag = bytes_argument(call, 3);
  size_t length = (size_t)int_argument(call, 2), at = (size_t)int_argument(call, 4), size;
  bool fits = length <= text.length && at <= tag.length && tag.length - at >= TAG_SIZE;
  if (mac && fits && EVP_MAC_init(mac, NULL, 0, NULL) && EVP_MAC_update(mac, text.data, length) &&
      EVP_MAC_final(mac, hmac, &size, EVP_MAX_MD_SIZE)) {
    return tag.data + at;
  }
  throw_range_error(call, "an HMAC needs an open context, and offsets inside its buffers");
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
