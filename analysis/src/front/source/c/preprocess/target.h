/* What #if sees: GCC, optimizing, for a multiprocessor x86-64 Linux. */

#define __x86_64__ 1
#define __x86_64 1
#define __amd64__ 1
#define __amd64 1
#define __LP64__ 1
#define _LP64 1
#define __SSE__ 1
#define __SSE2__ 1
#define __linux__ 1
#define __linux 1
#define __gnu_linux__ 1
#define __unix__ 1
#define __unix 1
#define __ELF__ 1
#define __GLIBC__ 2
#define __GLIBC_MINOR__ 36

#define __GNUC__ 12
#define __GNUC_MINOR__ 2
#define __GNUC_PATCHLEVEL__ 0
#define __GNUC_PREREQ(major, minor) ((major) <= 12)
#define __OPTIMIZE__ 1
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 201710L
#define __cplusplus 202002L

#define __CHAR_BIT__ 8
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG__ 8
#define __SIZEOF_LONG_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __SIZEOF_SIZE_T__ 8
#define __WORDSIZE 64
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ 1234

#define __ATOMIC_RELAXED memory_order_relaxed
#define __ATOMIC_CONSUME memory_order_consume
#define __ATOMIC_ACQUIRE memory_order_acquire
#define __ATOMIC_RELEASE memory_order_release
#define __ATOMIC_ACQ_REL memory_order_acq_rel
#define __ATOMIC_SEQ_CST memory_order_seq_cst
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_1 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_2 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_4 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8 1
#define __GCC_ATOMIC_INT_LOCK_FREE 2
#define __GCC_ATOMIC_POINTER_LOCK_FREE 2
#define ATOMIC_INT_LOCK_FREE 2
#define ATOMIC_POINTER_LOCK_FREE 2

#define __has_include(header) 1
#define __has_builtin(name) 1
#define __has_attribute(name) 1
#define __has_cpp_attribute(name) 1

#define __NR_futex __NR_futex
#define __NR_membarrier __NR_membarrier
#define SYS_futex __NR_futex
#define SYS_membarrier __NR_membarrier

/* Without these the kernel's barriers are empty. */
#define CONFIG_SMP 1
#define CONFIG_X86 1
#define CONFIG_X86_64 1
#define CONFIG_64BIT 1
