//! Opens the table of keys once, when the first query needs it.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::table::KeyTable;
use crate::catalog::Catalog;
use crate::search::error::DetectError;

#[derive(Default)]
pub(in crate::search) struct LazyKeyTable {
    table: OnceLock<KeyTable>,
    loading: Mutex<()>,
}

impl LazyKeyTable {
    pub(in crate::search) fn get(&self, catalog: &Catalog) -> Result<&KeyTable, DetectError> {
        let _loading = self.loading.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = self.table.get() {
            return Ok(table);
        }
        let table = KeyTable::load(catalog)?;
        Ok(self.table.get_or_init(|| table))
    }
}
