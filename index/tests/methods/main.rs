//! Every search method, through the public interface, against the plain scan.

mod approximate;
mod bp_tree;
mod cases;
mod exact;
mod refusals;
mod savings;
