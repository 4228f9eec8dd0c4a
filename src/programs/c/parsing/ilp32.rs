//! Makes a 64-bit system's preprocessor expand a file as for ILP32, the data model in which `int`,
//! `long` and pointers have 32 bits.
//!
//! Headers and programs learn the widths of types from predefined macros:
//!
//! ```text
//! #ifdef __x86_64__
//! typedef unsigned long u64;
//! #else
//! typedef unsigned long long u64;
//! #endif
//! ```
//!
//! So those macros are set to what `gcc -m32` gives them. That flag itself is not used, because it
//! needs a second set of headers, which few machines have.

use std::io;
use std::process::Command;
use tempfile::TempDir;

/// The flags that undefine (`-U`) and define (`-D`) the macros for the widths of integer types and
/// pointers.
const WIDTH_MACROS: &[&str] = &[
    "-U__LP64__",
    "-U_LP64",
    "-D__ILP32__=1",
    "-D_ILP32=1",
    "-U__SIZEOF_INT128__",
    "-D__SIZEOF_POINTER__=4",
    "-D__POINTER_WIDTH__=32",
    "-D__SIZEOF_LONG__=4",
    "-D__LONG_WIDTH__=32",
    "-D__LONG_MAX__=0x7fffffffL",
    "-D__SIZEOF_SIZE_T__=4",
    "-D__SIZE_WIDTH__=32",
    "-D__SIZEOF_PTRDIFF_T__=4",
    "-D__PTRDIFF_WIDTH__=32",
    "-D__INTPTR_WIDTH__=32",
    "-D__INT_FAST16_WIDTH__=32",
    "-D__INT_FAST32_WIDTH__=32",
    "-D__INT64_C(c)=c##LL",
    "-D__UINT64_C(c)=c##ULL",
    "-D__INTMAX_C(c)=c##LL",
    "-D__UINTMAX_C(c)=c##ULL",
];

/// A basic type under ILP32, and the types of the standard library that are other names for it.
struct Aliases {
    basic_type: &'static str,
    /// The greatest value of the type, as a C literal.
    maximum: &'static str,
    /// Each stands for two macros, `__NAME_TYPE__` and `__NAME_MAX__`.
    names: &'static [&'static str],
}

/// The aliases that are `long` or `unsigned long` under LP64.
const ALIASES: [Aliases; 4] = [
    Aliases {
        basic_type: "int",
        maximum: "0x7fffffff",
        names: &["PTRDIFF", "INTPTR", "INT_FAST16", "INT_FAST32"],
    },
    Aliases {
        basic_type: "unsigned int",
        maximum: "0xffffffffU",
        names: &["SIZE", "UINTPTR", "UINT_FAST16", "UINT_FAST32"],
    },
    Aliases {
        basic_type: "long long int",
        maximum: "0x7fffffffffffffffLL",
        names: &["INT64", "INTMAX", "INT_LEAST64", "INT_FAST64"],
    },
    Aliases {
        basic_type: "long long unsigned int",
        maximum: "0xffffffffffffffffULL",
        names: &["UINT64", "UINTMAX", "UINT_LEAST64", "UINT_FAST64"],
    },
];

/// Programs also infer the widths from the processor, so x86-64 must pass for its 32-bit ancestor.
const I386_MACROS: &[&str] = &[
    "-U__x86_64__",
    "-U__x86_64",
    "-U__amd64__",
    "-U__amd64",
    "-U__k8__",
    "-U__k8",
    "-D__i386__=1",
    "-D__i386=1",
    "-Di386=1",
    "-D__i686__=1",
    "-D__i686=1",
    "-D__SIZEOF_LONG_DOUBLE__=12",
    "-D__SIZEOF_FLOAT80__=12",
];

/// Under these macros the GNU C library includes one of these headers, which a 64-bit system does
/// not have. They only list the functions that the library lacks, so empty files can stand in.
const STUB_HEADERS: [&str; 3] = ["stubs-32.h", "stubs-x32.h", "stubs-ilp32.h"];

/// To be appended to the program. It fails if the system's headers ignored the macros, and so gave
/// the program 64-bit types.
pub const HEADER_CHECK: &str = "

#if defined UINTPTR_MAX && UINTPTR_MAX > 0xffffffff || defined LLONG_MAX && LONG_MAX == LLONG_MAX
#error the headers of this system do not support ILP32; give a preprocessed file
#endif
";

/// What a preprocessor needs for ILP32. It must outlive the process, which reads its files.
pub struct Ilp32Target {
    /// Holds the stub headers.
    include_folder: TempDir,
}

impl Ilp32Target {
    /// Writes the stub headers to a temporary folder.
    pub fn new() -> io::Result<Ilp32Target> {
        let include_folder = tempfile::tempdir()?;
        let gnu_folder = include_folder.path().join("gnu");
        std::fs::create_dir(&gnu_folder)?;
        for name in STUB_HEADERS {
            std::fs::write(gnu_folder.join(name), "")?;
        }
        Ok(Ilp32Target { include_folder })
    }

    /// Adds the flags for ILP32 to a preprocessor's command line.
    pub fn configure(&self, command: &mut Command) {
        command.args(WIDTH_MACROS);
        for aliases in &ALIASES {
            for name in aliases.names {
                command.arg(format!("-D__{name}_TYPE__={}", aliases.basic_type));
                command.arg(format!("-D__{name}_MAX__={}", aliases.maximum));
            }
        }
        if cfg!(target_arch = "x86_64") {
            command.args(I386_MACROS);
        }
        // This folder is searched last, so real headers win where a machine has them.
        command.arg("-idirafter").arg(self.include_folder.path());
    }
}
