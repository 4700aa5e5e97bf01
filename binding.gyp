{
  "targets": [
    {
      "target_name": "profinet",
      "sources": [
        "native/addon.cc",
        "native/delay.cc",
        "native/engine.cc",
        "native/engine_binding.cc",
        "native/inbox.cc",
        "native/interface.cc",
        "native/latency.cc",
        "native/locks.cc",
        "native/netlink.cc",
        "native/outlet.cc",
        "native/packet_socket.cc",
        "native/packet_socket_binding.cc",
        "native/receiver.cc",
        "native/relation.cc",
        "native/roster.cc",
        "native/send_queue.cc",
        "native/sender.cc",
        "native/tap.cc",
        "native/thread.cc",
        "native/watcher.cc",
        "native/worker.cc"
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_ADDON_API_CPP_EXCEPTIONS_ALL",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"
      ],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-Wall", "-Wextra", "-Wno-psabi", "-fvisibility=hidden"]
    }
  ]
}
