//! What earlier runs have found, kept in the index's folder.
//!
//! It is all derived, so it never fails: what cannot be read is worked out again, and what cannot
//! be written lasts for this run.
//!
//! Of any two references with a remembered search, one was in the index when the other was
//! searched. That holds because a run forgets the references that are gone before it adds anything.

mod file;
mod keys;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::file::RecordWriter;
pub(super) use self::keys::{MemorySlot, ReferenceKey, Topic};
use self::keys::{digest, to_bytes};
use crate::catalog::{Catalog, DUPES_NAME, ReferenceRank};
use crate::search::DetectOptions;

/// The results that hold for one state of an index and one set of options.
pub(crate) struct DupesMemory {
    name: String,
    keys: Vec<ReferenceKey>,
    ranks: HashMap<ReferenceKey, ReferenceRank>,
    records: Mutex<HashMap<MemorySlot, Arc<[u8]>>>,
    outlet: Mutex<RecordOutlet>,
}

/// What precedes the result in a record.
#[derive(Serialize, Deserialize)]
struct RecordHead {
    slot: MemorySlot,
    /// A digest of what the result depends on, beside its slot.
    inputs: u64,
}

/// Where new records go.
enum RecordOutlet {
    Nowhere,
    File(RecordWriter),
    /// They wait to be sent to the process that writes the file.
    Parcel(Vec<u8>),
}

impl DupesMemory {
    /// The memory of the index in `folder`, or with `is_fresh` an empty one in its place. Nothing is
    /// written beside an index of format 1, which reading has always left as it is.
    pub(crate) fn open(
        folder: &Path,
        catalog: &Catalog,
        options: &DetectOptions,
        is_fresh: bool,
    ) -> Self {
        let (folder, memory) =
            (folder.join(DUPES_NAME), Self::empty(keys::file_name(options), catalog));
        let path = folder.join(&memory.name);
        let is_wanted = !catalog.is_format_1() || folder.is_dir();
        let mut writer = is_wanted.then(|| RecordWriter::open(&path).ok()).flatten();
        if is_fresh || !memory.load(&file::read(&path)) {
            let records = lock(&memory.records);
            writer = writer.and_then(|it| it.replace(records.values().map(|it| &**it)).ok());
        }
        *lock(&memory.outlet) = writer.map_or(RecordOutlet::Nowhere, RecordOutlet::File);
        memory
    }

    /// Reads the memory that another process writes and has [shared](Self::share) by this `name`.
    pub(crate) fn borrow(folder: &Path, name: &str, catalog: &Catalog) -> Self {
        let memory = Self::empty(name.to_owned(), catalog);
        memory.load(&file::read(&folder.join(DUPES_NAME).join(name)));
        *lock(&memory.outlet) = RecordOutlet::Parcel(Vec::new());
        memory
    }

    /// The name by which other machines can read all that it holds, if it is on the disk.
    pub(crate) fn share(&self) -> Option<&str> {
        matches!(&*lock(&self.outlet), RecordOutlet::File(writer) if writer.sync().is_ok())
            .then_some(&self.name)
    }

    /// What a borrowed memory has learnt, for its owner to [take in](Self::take_in).
    pub(crate) fn into_parcel(self) -> Vec<u8> {
        match self.outlet.into_inner() {
            Ok(RecordOutlet::Parcel(parcel)) => parcel,
            _ => Vec::new(),
        }
    }

    pub(crate) fn take_in(&self, mut parcel: &[u8]) {
        file::records(&mut parcel).for_each(|record| self.add(record));
    }

    pub(super) fn key(&self, id: ReferenceRank) -> ReferenceKey {
        self.keys[id.index()]
    }

    /// `None` if the reference has gone or changed.
    pub(super) fn rank(&self, key: ReferenceKey) -> Option<ReferenceRank> {
        self.ranks.get(&key).copied()
    }

    pub(super) fn slot(&self, topic: Topic, ids: [ReferenceRank; 2]) -> MemorySlot {
        MemorySlot { topic, references: ids.map(|id| self.key(id)) }
    }

    pub(super) fn holds(&self, slot: MemorySlot, inputs: &impl Serialize) -> bool {
        self.recall::<()>(slot, inputs).is_some()
    }

    /// The result in `slot`, if it was worked out from these `inputs`.
    pub(super) fn recall<T: DeserializeOwned>(
        &self,
        slot: MemorySlot,
        inputs: &impl Serialize,
    ) -> Option<T> {
        let record = lock(&self.records).get(&slot)?.clone();
        let (head, result): (RecordHead, _) = postcard::take_from_bytes(&record).ok()?;
        (head.inputs == digest(inputs)).then(|| postcard::from_bytes(result).ok())?
    }

    pub(super) fn keep(&self, slot: MemorySlot, inputs: &impl Serialize, result: &impl Serialize) {
        self.add(&record(slot, inputs, result));
    }

    /// For a result that a later run may better.
    pub(super) fn keep_for_this_run(
        &self,
        slot: MemorySlot,
        inputs: &impl Serialize,
        result: &impl Serialize,
    ) {
        self.admit(&record(slot, inputs, result));
    }

    fn empty(name: String, catalog: &Catalog) -> Self {
        let keys: Vec<_> = catalog.ids().map(|id| ReferenceKey::of(id, catalog)).collect();
        let ranks = keys.iter().copied().zip(catalog.ids()).collect();
        let (records, outlet) = (Mutex::default(), Mutex::new(RecordOutlet::Nowhere));
        Self { name, keys, ranks, records, outlet }
    }

    /// Returns whether the file can be added to: it has no damage and nothing to forget, and at
    /// most half of its records have been replaced.
    fn load(&self, mut bytes: &[u8]) -> bool {
        let admitted: Vec<bool> = file::records(&mut bytes).map(|it| self.admit(it)).collect();
        bytes.is_empty()
            && !admitted.contains(&false)
            && admitted.len() <= 2 * lock(&self.records).len()
    }

    /// Holds a record, unless one of its references has gone.
    fn admit(&self, record: &[u8]) -> bool {
        let Ok(RecordHead { slot, .. }) = postcard::from_bytes(record) else { return false };
        let is_current = slot.references.iter().all(|key| self.ranks.contains_key(key));
        if is_current {
            lock(&self.records).insert(slot, record.into());
        }
        is_current
    }

    fn add(&self, record: &[u8]) {
        if !self.admit(record) {
            return;
        }
        let mut outlet = lock(&self.outlet);
        match &mut *outlet {
            RecordOutlet::Nowhere => {}
            RecordOutlet::Parcel(parcel) => parcel.extend(file::framed(record)),
            RecordOutlet::File(writer) => {
                // Nothing could be read that follows half a record.
                if writer.append(record).is_err() {
                    *outlet = RecordOutlet::Nowhere;
                }
            }
        }
    }
}

fn record(slot: MemorySlot, inputs: &impl Serialize, result: &impl Serialize) -> Vec<u8> {
    to_bytes(&(RecordHead { slot, inputs: digest(inputs) }, result))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
