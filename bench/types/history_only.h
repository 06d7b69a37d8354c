/* The types of Jepsen's histories, which no plug-in implements. */
#pragma once

enum { KV_GET, KV_PUT, KV_APPEND };
enum { JEPSEN_ADD, JEPSEN_READ };
