{
  "targets": [
    {
      "target_name": "socket",
      "sources": [
        "src/socket/native/addon.c",
        "src/socket/native/cipher.c",
        "src/socket/native/clock.c",
        "src/socket/native/endpoint.c",
        "src/socket/native/link.c",
        "src/socket/native/loop.c",
        "src/socket/native/memory.c",
        "src/socket/native/receive.c",
        "src/socket/native/send.c",
        "src/socket/native/socket.c",
        "src/socket/native/stamps.c",
        "src/socket/native/tcp.c"
      ],
      "defines": ["_GNU_SOURCE", "NAPI_VERSION=8"],
      "cflags": ["-std=gnu11", "-O2", "-Wall", "-Wextra", "-fvisibility=hidden", "-fno-plt"]
    }
  ]
}
