//! The work behind `vcd-cluster`. None of it is a promise to any other program.
//!
//! A *coordinator* runs beside the Python driver. It lists the files, takes the answers back and
//! prints all that the user sees, through the code of the plain command. The *steps* run on the
//! nodes. The driver only decides which step runs where, and when.

pub(crate) mod detect;
pub(crate) mod detect_steps;
mod driver;
pub(crate) mod dupes;
pub(crate) mod index;
mod outcome;
pub(crate) mod step;
