//! Maximal orders: at one prime, and for a whole number field.

pub(crate) mod integral_basis;
pub(crate) mod local_order;
pub(crate) mod maximal_order;
pub(crate) mod residue_algebra;
