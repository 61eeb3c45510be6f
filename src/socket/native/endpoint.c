// Converts between the kernel's socket addresses and `struct endpoint`.
#include "addon.h"

enum { IPV4_MAPPED = 0xffff };

bool is_ipv4(const struct endpoint *endpoint) {
  return endpoint->words[0] == 0 && endpoint->words[1] == 0 && endpoint->words[2] == IPV4_MAPPED;
}

struct in6_addr ipv6_of(const struct endpoint *endpoint) {
  struct in6_addr address;
  for (int i = 0; i < 4; i++) address.s6_addr32[i] = htonl(endpoint->words[i]);
  return address;
}

socklen_t to_address(const struct endpoint *endpoint, bool for_ipv6_socket, union address *out) {
  in_port_t port = htons((uint16_t)endpoint->port);
  if (is_ipv4(endpoint) && !for_ipv6_socket) {
    out->ipv4 = (struct sockaddr_in){
        .sin_family = AF_INET, .sin_port = port, .sin_addr.s_addr = htonl(endpoint->words[3])};
    return sizeof out->ipv4;
  }
  out->ipv6 = (struct sockaddr_in6){.sin6_family = AF_INET6,
                                    .sin6_port = port,
                                    .sin6_addr = ipv6_of(endpoint),
                                    .sin6_scope_id = endpoint->zone};
  return sizeof out->ipv6;
}

struct endpoint from_ipv4(struct in_addr address) {
  return (struct endpoint){.words = {0, 0, IPV4_MAPPED, ntohl(address.s_addr)}};
}

struct endpoint from_ipv6(const struct in6_addr *address) {
  struct endpoint endpoint = {0};
  for (int i = 0; i < 4; i++) endpoint.words[i] = ntohl(address->s6_addr32[i]);
  return endpoint;
}

struct endpoint from_address(const union address *address) {
  struct endpoint endpoint;
  if (address->any.sa_family == AF_INET) {
    endpoint = from_ipv4(address->ipv4.sin_addr);
    endpoint.port = ntohs(address->ipv4.sin_port);
  } else {
    endpoint = from_ipv6(&address->ipv6.sin6_addr);
    endpoint.port = ntohs(address->ipv6.sin6_port);
    endpoint.zone = address->ipv6.sin6_scope_id;
  }
  return endpoint;
}
