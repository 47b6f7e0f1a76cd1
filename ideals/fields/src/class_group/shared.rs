//! A field's class group, found when it is first needed and then shared by the whole process.

use super::{ClassGroup, within_limits};
use crate::Result;
use crate::control::{OnceValue, ProcessLocal, Stage, checkpoint};
use crate::field::Field;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

/// The number of recently used fields whose class groups are kept, even when no spec uses them any more.
const REMEMBERED: usize = 8;
/// How often a thread that waits for another thread's search checks whether it should stop.
const WAITING_INTERVAL: Duration = Duration::from_millis(5);

/// Holds the class group of one field, once it has been found.
struct Cell {
    group: OnceValue<Result<ClassGroup>>,
    /// The thread that searches for the group holds this lock. If it is stopped, or is left behind by a
    /// fork, the next thread that needs the group searches again.
    search: ProcessLocal<Mutex<()>>,
}

/// The recently used fields, each as its polynomial and the cell for its class group. The one that was used
/// longest ago comes first.
type Fields = VecDeque<(String, Arc<Cell>)>;

static LATEST: ProcessLocal<Mutex<Fields>> = ProcessLocal::new(inherit_fields);

/// The fields that the parent process remembered, unless it was changing that list at the fork.
fn inherit_fields() -> Mutex<Fields> {
    let of_parent = LATEST.inherited().last().and_then(|it| it.try_lock().ok());
    of_parent.map_or_else(Fields::new, |it| it.clone()).into()
}

/// A handle to the class group of one field, which the process shares. It costs nothing until it is used.
pub struct SharedGroup {
    field: Field,
    cell: OnceValue<Arc<Cell>>,
}

impl SharedGroup {
    /// Makes a handle to the class group of a field. Nothing is computed until `get` is first called.
    pub fn new(field: &Field) -> Self {
        Self {
            field: field.clone(),
            cell: OnceValue::new(),
        }
    }

    /// Refuses a field that is plainly past the limits, without any search.
    pub fn check_limits(&self) -> Result<()> {
        within_limits(&self.field).map(drop)
    }

    /// Gives the class group. The first call computes it, unless this process has found or received it
    /// already.
    pub fn get(&self) -> Result<&ClassGroup> {
        // Cells are looked up by the polynomial alone, which a function field could share with a number
        // field. So the field is checked first.
        if self.cell.get().is_none() {
            self.check_limits()?;
        }
        let cell = self.cell();
        let group = cell.group.get().unwrap_or_else(|| {
            let _turn = cell.turn_to_search();
            cell.group.get_or_init(|| ClassGroup::new(&self.field))
        });
        group.as_ref().map_err(Clone::clone)
    }

    /// Takes the group from its stored form, unless it is known already.
    pub fn receive(&self, bytes: &[u8]) -> Result<()> {
        if self.cell().group.get().is_none() {
            let group = ClassGroup::from_bytes(&self.field, bytes)?;
            self.cell().group.get_or_init(|| Ok(group));
        }
        Ok(())
    }

    fn cell(&self) -> &Cell {
        self.cell.get_or_init(|| {
            let name = self.field.to_string();
            let mut latest = LATEST.get().lock().unwrap_or_else(PoisonError::into_inner);
            let position = latest.iter().position(|(other, _)| *other == name);
            let entry = position.and_then(|position| latest.remove(position));
            let (name, cell) = entry.unwrap_or_else(|| (name, Cell::empty()));
            if latest.len() == REMEMBERED {
                latest.pop_front();
            }
            latest.push_back((name, cell.clone()));
            cell
        })
    }
}

impl Cell {
    fn empty() -> Arc<Self> {
        Arc::new(Self {
            group: OnceValue::new(),
            search: ProcessLocal::new(Mutex::default),
        })
    }

    /// Waits until no other thread of this process is searching for the group.
    fn turn_to_search(&self) -> MutexGuard<'_, ()> {
        let _stage = Stage::FindingClassGroup.begin();
        loop {
            match self.search.get().try_lock() {
                Ok(turn) => return turn,
                Err(TryLockError::Poisoned(after_a_stop)) => return after_a_stop.into_inner(),
                Err(TryLockError::WouldBlock) => std::thread::sleep(WAITING_INTERVAL),
            }
            checkpoint();
        }
    }
}

impl std::fmt::Debug for SharedGroup {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "the class group of {}", self.field)
    }
}
