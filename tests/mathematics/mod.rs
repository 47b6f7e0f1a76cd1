//! The samples are the right ideals, by PARI, theorems or brute force.

pub(crate) mod class_groups_against_pari;
pub(crate) mod classes;
pub(crate) mod fields;
pub(crate) mod high_degree;
pub(crate) mod lattices;
pub(crate) mod prime_smooth_rough;
pub(crate) mod ramification;
pub(crate) mod restrictions;
