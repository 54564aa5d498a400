//! The commands that change or check an index, on real files, folders and faults.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/processes.rs"]
mod system;

mod cells;
mod changes;
mod compatibility;
mod damage;
mod disks;
#[cfg(feature = "failpoints")]
mod failed_tidying;
#[cfg(feature = "failpoints")]
mod failed_writes;
mod folders;
mod ids;
mod merging;
mod notes;
mod processes;
mod refusals;
mod removing;
mod support;
mod tidying;
mod upgrading;
