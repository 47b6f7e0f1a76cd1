//! A field's class group, found when it is first needed and then shared by the whole process.

use super::{ClassGroup, within_limits};
use crate::Result;
use crate::field::Field;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The groups of so many fields outlive the specs that use them.
const REMEMBERED: usize = 8;

type Cell = Arc<OnceLock<Result<ClassGroup>>>;

/// The latest fields by their polynomials, oldest first.
static LATEST: Mutex<VecDeque<(String, Cell)>> = Mutex::new(VecDeque::new());

/// The way to the class group of one field. It costs nothing until it is used.
pub(crate) struct SharedGroup {
    field: Field,
    cell: OnceLock<Cell>,
}

impl SharedGroup {
    pub(crate) fn new(field: &Field) -> Self {
        Self {
            field: field.clone(),
            cell: OnceLock::new(),
        }
    }

    /// Refuses a field that is plainly past the limits, without any search.
    pub(crate) fn check_limits(&self) -> Result<()> {
        within_limits(&self.field).map(drop)
    }

    pub(crate) fn get(&self) -> Result<&ClassGroup> {
        // The cell goes by the polynomial alone, which a function field could share.
        if self.cell.get().is_none() {
            self.check_limits()?;
        }
        let group = self.cell().get_or_init(|| ClassGroup::new(&self.field));
        group.as_ref().map_err(Clone::clone)
    }

    /// Takes the group from its stored form, unless it is known already.
    pub(crate) fn receive(&self, bytes: &[u8]) -> Result<()> {
        if self.cell().get().is_none() {
            let group = ClassGroup::from_bytes(&self.field, bytes)?;
            self.cell().get_or_init(|| Ok(group));
        }
        Ok(())
    }

    fn cell(&self) -> &Cell {
        self.cell.get_or_init(|| {
            let name = self.field.to_string();
            let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
            let place = latest.iter().position(|(other, _)| *other == name);
            let entry = place.and_then(|place| latest.remove(place));
            let (name, cell) = entry.unwrap_or((name, Cell::default()));
            if latest.len() == REMEMBERED {
                latest.pop_front();
            }
            latest.push_back((name, cell.clone()));
            cell
        })
    }
}

impl std::fmt::Debug for SharedGroup {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "the class group of {}", self.field)
    }
}
