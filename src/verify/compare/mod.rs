//! Measures how well a query agrees with a reference under a given geometry.
//!
//! The query is [warped](Warp) onto the reference's cells. Both are cut into blocks, and each block
//! is correlated on its own, so a caption spoils only the blocks under it and recolouring none.

mod blocks;
mod detail;
mod warp;

pub(super) use self::blocks::{
    Agreement, BLOCK_CELLS, BLOCK_SIDE, BLOCKS_EACH_WAY, Mask, Moments, PerBlock, block_sums,
    by_cell,
};
pub(super) use self::detail::{fine_agreement, is_test_pattern, shaped_blocks};
pub(super) use self::warp::Warp;
pub(super) use super::tuning::compare::{CHANGE_LAG, COARSE, FINE, PICTURE_FLOOR};
