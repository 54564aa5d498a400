//! Vector kernels. Each algorithm is written once, over the small trait [`Vector`], and a thin
//! file for each instruction set supplies that trait. All the crate's `unsafe` is in those files.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod block;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
pub(crate) mod pair;
mod portable;
#[cfg(test)]
mod tests;
mod vector;

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use crate::Error;
pub(crate) use vector::Vector;

/// Work that is compiled once for each instruction set.
///
/// `run` and everything hot beneath it must be `#[inline(always)]`, and hot loops must stay out of
/// closures: only code inlined into [`Kernel::run`] may use the wider instructions.
pub(crate) trait Task {
    type Output;
    fn run<V: Vector>(self, vector: V) -> Self::Output;
}

/// An instruction set that this processor has. All of them give the same answers.
#[derive(Clone, Copy, Debug)]
pub struct Kernel(Proof);

#[derive(Clone, Copy, Debug)]
enum Proof {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(neon::Neon),
    Portable(portable::Portable),
}

impl Kernel {
    /// The kernels that this processor can run, fastest first. The last is `portable`.
    pub fn available() -> Vec<Self> {
        let proofs = [
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Proof::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Proof::Avx2),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            neon::Neon::detect().map(Proof::Neon),
            Some(Proof::Portable(portable::Portable)),
        ];
        proofs.into_iter().flatten().map(Self).collect()
    }

    /// The fastest kernel that this processor can run.
    #[inline]
    pub fn best() -> Self {
        static BEST: LazyLock<Kernel> = LazyLock::new(|| Kernel::available()[0]);
        *BEST
    }

    #[inline]
    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(vector) => vector.enter(task),
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(vector) => vector.enter(task),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Proof::Neon(vector) => vector.enter(task),
            Proof::Portable(vector) => vector.enter(task),
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Proof::Neon(_) => "neon",
            Proof::Portable(_) => "portable",
        })
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let kernels = Self::available();
        let names: Vec<_> = kernels.iter().map(Self::to_string).collect();
        match names.iter().position(|known| known == name) {
            Some(at) => Ok(kernels[at]),
            None => Err(Error::NoKernel { name: name.to_owned(), known: names.join(", ") }),
        }
    }
}
