/* What the C++ adapters share. An adapter is a class built from a gb_config, whose methods take
 * the thread index first. */
#pragma once

#include <atomic>
#include <exception>

#include "peer.h"

template <class Adapter>
void *peer_create(const gb_config *config) {
    try {
        return new Adapter(*config);
    } catch (const std::exception &) {
        return nullptr;
    }
}

template <class Adapter>
void peer_destroy(void *self) {
    delete static_cast<Adapter *>(self);
}

template <class Adapter>
size_t peer_bound(void *self) {
    return static_cast<Adapter *>(self)->bound();
}

/* peer_method<&Adapter::push> is a plain function with the method inlined into it. */
template <auto Method>
constexpr auto peer_method =
    []<class Result, class Adapter, class... Arguments>(Result (Adapter::*)(Arguments...)) {
        return +[](void *self, Arguments... arguments) -> Result {
            return (static_cast<Adapter *>(self)->*Method)(arguments...);
        };
    }(Method);

/* For a map that cannot replace a value. Its put swaps the value of a node that it found, with
 * this, and its remove unlinks the node and then swaps in GB_NONE. A call that found the node in
 * time but reaches the value before that last swap takes effect just before the unlinking. One that
 * comes later gets GB_NONE and changes nothing. */
inline gb_value peer_replace(gb_value &held, gb_value value) {
    std::atomic_ref shared(held);
    gb_value previous = shared.load();
    while (previous != GB_NONE && !shared.compare_exchange_weak(previous, value))
        continue;
    return previous;
}

/* A map adapter whose library hashes a key to itself, with a real hash where keys need one. */
template <class Map>
struct peer_hashed {
    alignas(GB_CACHE_LINE) const bool dense;
    alignas(GB_CACHE_LINE) Map map;

    explicit peer_hashed(const gb_config &config)
        : dense(peer_keys_are_dense(&config)), map(config) {}

    gb_value put(unsigned thread, gb_value key, gb_value value) {
        return map.put(thread, peer_hash(dense, key), value);
    }

    gb_value get(unsigned thread, gb_value key) {
        return map.get(thread, peer_hash(dense, key));
    }

    gb_value remove(unsigned thread, gb_value key) {
        return map.remove(thread, peer_hash(dense, key));
    }
};

/* The fields of a description that come before the optional ones. */
#define PEER_OBJECT(label, Adapter)                                                                \
    .name = (label), .create = peer_create<Adapter>, .destroy = peer_destroy<Adapter>

#define PEER_STACK(label, Adapter)                                                                 \
    PEER_OBJECT(label, Adapter), .push = peer_method<&Adapter::push>,                              \
                                 .pop = peer_method<&Adapter::pop>

#define PEER_QUEUE(label, Adapter)                                                                 \
    PEER_OBJECT(label, Adapter), .enqueue = peer_method<&Adapter::push>,                           \
                                 .dequeue = peer_method<&Adapter::pop>

#define PEER_MAP(label, Adapter)                                                                   \
    PEER_OBJECT(label, Adapter), .put = peer_method<&Adapter::put>,                                \
                                 .get = peer_method<&Adapter::get>,                                \
                                 .remove = peer_method<&Adapter::remove>
