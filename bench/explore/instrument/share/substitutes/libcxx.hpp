// Takes the place of the synchronisation that is compiled into libc++, in the instrumented build.
// It works on the members that the library's headers declare, since their inline functions do too.
#include <atomic>
#include <chrono>
#include <climits>
#include <condition_variable>
#include <cstdlib>
#include <linux/futex.h>
#include <memory>
#include <mutex>
#include <pthread.h>
#include <shared_mutex>
#include <sys/syscall.h>
#include <thread>
#include <unistd.h>

namespace {

constexpr long long BILLION = 1000000000;

timespec timespec_of(std::chrono::nanoseconds time) {
    return {static_cast<time_t>(time.count() / BILLION), static_cast<long>(time.count() % BILLION)};
}

template <class Clock>
typename Clock::time_point read_clock() {
    timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    std::chrono::nanoseconds since(now.tv_sec * BILLION + now.tv_nsec);
    return typename Clock::time_point(std::chrono::duration_cast<typename Clock::duration>(since));
}

// Unlike pthread_mutex_unlock, it reports a recursive mutex that the caller does not hold.
extern "C" int mtx_unlock(pthread_mutex_t *mutex);

pthread_mutex_t shared_pointer_mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
int notifications; // of every atomic that is not itself a futex

} // namespace

_LIBCPP_BEGIN_NAMESPACE_STD

void mutex::lock() {
    pthread_mutex_lock(&__m_);
}
bool mutex::try_lock() noexcept {
    return !pthread_mutex_trylock(&__m_);
}
void mutex::unlock() noexcept {
    pthread_mutex_unlock(&__m_);
}

recursive_mutex::recursive_mutex() : __m_(PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP) {}
void recursive_mutex::lock() {
    pthread_mutex_lock(&__m_);
}
bool recursive_mutex::try_lock() noexcept {
    return !pthread_mutex_trylock(&__m_);
}
void recursive_mutex::unlock() noexcept {
    mtx_unlock(&__m_);
}

void condition_variable::notify_one() noexcept {
    pthread_cond_signal(&__cv_);
}
void condition_variable::notify_all() noexcept {
    pthread_cond_broadcast(&__cv_);
}
void condition_variable::wait(unique_lock<mutex> &held) noexcept {
    pthread_cond_wait(&__cv_, held.mutex()->native_handle());
}
void condition_variable::__do_timed_wait(
    unique_lock<mutex> &held,
    chrono::time_point<chrono::system_clock, chrono::nanoseconds> deadline) noexcept {
    timespec until = timespec_of(deadline.time_since_epoch());
    pthread_cond_timedwait(&__cv_, held.mutex()->native_handle(), &until);
}

timed_mutex::timed_mutex() : __locked_(false) {}
void timed_mutex::lock() {
    unique_lock<mutex> held(__m_);
    __cv_.wait(held, [this] { return !__locked_; });
    __locked_ = true;
}
bool timed_mutex::try_lock() noexcept {
    lock_guard<mutex> held(__m_);
    return !std::exchange(__locked_, true);
}
void timed_mutex::unlock() noexcept {
    lock_guard<mutex> held(__m_);
    if (!std::exchange(__locked_, false))
        abort();
    __cv_.notify_one();
}

recursive_timed_mutex::recursive_timed_mutex() : __count_(0) {}
void recursive_timed_mutex::lock() {
    unique_lock<mutex> held(__m_);
    __cv_.wait(held, [this] { return !__count_ || __id_ == this_thread::get_id(); });
    __id_ = this_thread::get_id();
    __count_++;
}
bool recursive_timed_mutex::try_lock() noexcept {
    lock_guard<mutex> held(__m_);
    if (__count_ && __id_ != this_thread::get_id())
        return false;
    __id_ = this_thread::get_id();
    return ++__count_;
}
void recursive_timed_mutex::unlock() noexcept {
    lock_guard<mutex> held(__m_);
    if (__id_ != this_thread::get_id())
        abort();
    if (!--__count_) {
        __id_ = {};
        __cv_.notify_one();
    }
}

// A writer shuts the first gate behind it, and waits at the second for the readers to leave.
__shared_mutex_base::__shared_mutex_base() : __state_(0) {}
void __shared_mutex_base::lock() {
    unique_lock<mutex> held(__mut_);
    __gate1_.wait(held, [this] { return __state_ < __write_entered_; });
    __state_ += __write_entered_;
    __gate2_.wait(held, [this] { return __state_ == __write_entered_; });
}
bool __shared_mutex_base::try_lock() {
    lock_guard<mutex> held(__mut_);
    return !__state_ && (__state_ = __write_entered_);
}
void __shared_mutex_base::unlock() {
    lock_guard<mutex> held(__mut_);
    if (std::exchange(__state_, 0U) != __write_entered_)
        abort();
    __gate1_.notify_all();
}
void __shared_mutex_base::lock_shared() {
    unique_lock<mutex> held(__mut_);
    __gate1_.wait(held, [this] { return __state_ < __write_entered_; });
    __state_++;
}
bool __shared_mutex_base::try_lock_shared() {
    lock_guard<mutex> held(__mut_);
    return __state_ < __write_entered_ && ++__state_;
}
void __shared_mutex_base::unlock_shared() {
    lock_guard<mutex> held(__mut_);
    if (!(__state_ & __n_readers_))
        abort();
    if (--__state_ == __write_entered_)
        __gate2_.notify_one();
}

#define GB_FORWARD_(result, method)                                                                \
    result shared_timed_mutex::method() {                                                          \
        return reinterpret_cast<__shared_mutex_base *>(this)->method();                            \
    }
shared_timed_mutex::shared_timed_mutex() {}
GB_FORWARD_(void, lock)
GB_FORWARD_(bool, try_lock)
GB_FORWARD_(void, unlock)
GB_FORWARD_(void, lock_shared)
GB_FORWARD_(bool, try_lock_shared)
GB_FORWARD_(void, unlock_shared)

void __call_once(volatile once_flag::_State_type &state, void *argument, void (*run)(void *)) {
    constexpr once_flag::_State_type RUNNING = 1, DONE = ~once_flag::_State_type(0);
    for (once_flag::_State_type found = 0;
         !__atomic_compare_exchange_n(const_cast<once_flag::_State_type *>(&state), &found, RUNNING,
                                      false, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE);
         found = 0)
        if (found == DONE)
            return;
    struct ending {
        volatile once_flag::_State_type &state;
        once_flag::_State_type outcome = 0; // another caller tries again after an exception
        ~ending() {
            __atomic_store_n(&state, outcome, __ATOMIC_RELEASE);
        }
    } ended{state};
    run(argument);
    ended.outcome = DONE;
}

void __shared_weak_count::__release_weak() noexcept {
    if (__atomic_fetch_sub(&__shared_weak_owners_, 1, __ATOMIC_ACQ_REL) == 0)
        __on_zero_shared_weak();
}
__shared_weak_count *__shared_weak_count::lock() noexcept {
    for (long others = __atomic_load_n(&__shared_owners_, __ATOMIC_SEQ_CST); others >= 0;)
        if (__atomic_compare_exchange_n(&__shared_owners_, &others, others + 1, false,
                                        __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
            return this;
    return nullptr;
}

__sp_mut &__get_sp_mut(const void *) {
    return reinterpret_cast<__sp_mut &>(shared_pointer_mutex);
}
void __sp_mut::lock() noexcept {
    pthread_mutex_lock(&shared_pointer_mutex);
}
void __sp_mut::unlock() noexcept {
    pthread_mutex_unlock(&shared_pointer_mutex);
}

__cxx_contention_t __libcpp_atomic_monitor(const volatile void *) {
    return __atomic_load_n(&notifications, __ATOMIC_ACQUIRE);
}
void __libcpp_atomic_wait(const volatile void *, __cxx_contention_t seen) {
    syscall(SYS_futex, &notifications, FUTEX_WAIT, seen, nullptr);
}
void __cxx_atomic_notify_all(const volatile void *) {
    __atomic_fetch_add(&notifications, 1, __ATOMIC_RELEASE);
    syscall(SYS_futex, &notifications, FUTEX_WAKE, INT_MAX);
}
void __cxx_atomic_notify_one(const volatile void *word) {
    __cxx_atomic_notify_all(word);
}

__cxx_contention_t __libcpp_atomic_monitor(const volatile __cxx_atomic_contention_t *word) {
    return __cxx_atomic_load(word, memory_order_acquire);
}
void __libcpp_atomic_wait(const volatile __cxx_atomic_contention_t *word, __cxx_contention_t seen) {
    syscall(SYS_futex, word, FUTEX_WAIT, seen, nullptr);
}
void __cxx_atomic_notify_all(const volatile __cxx_atomic_contention_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE, INT_MAX);
}
void __cxx_atomic_notify_one(const volatile __cxx_atomic_contention_t *word) {
    syscall(SYS_futex, word, FUTEX_WAKE, 1);
}

chrono::steady_clock::time_point chrono::steady_clock::now() noexcept {
    return read_clock<steady_clock>();
}
chrono::system_clock::time_point chrono::system_clock::now() noexcept {
    return read_clock<system_clock>();
}

void this_thread::sleep_for(const chrono::nanoseconds &span) {
    timespec left = timespec_of(span);
    nanosleep(&left, nullptr);
}

_LIBCPP_END_NAMESPACE_STD
