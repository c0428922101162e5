//! Reads the elements of R's lists. R's matrices are by column, so they arrive transposed.

use dynmmsbm_core::{Error, Result};
use extendr_api::prelude::{Attributes, Conversions, List, Rinternals, Robj};
use ndarray::{Array1, ArrayView2, ArrayView3};
use std::collections::HashMap;

/// The elements of a named list, less those that are `NULL`.
pub struct Fields(HashMap<String, Robj>);

pub fn malformed(name: &str) -> Error {
    Error::Input(format!("`{name}` is missing, or of the wrong type or shape"))
}

pub fn as_reals(value: &Robj) -> Option<&[f64]> {
    // R gives an empty vector no valid address.
    if extendr_api::Length::is_empty(value) {
        Some(&[])
    } else {
        value.as_real_slice()
    }
}

impl Fields {
    pub fn new(list: List) -> Self {
        let present = list.iter().filter(|(_, value)| !value.is_null());
        Self(present.map(|(name, value)| (name.to_owned(), value)).collect())
    }

    pub fn read<'a, T>(&'a self, name: &str, convert: impl Fn(&'a Robj) -> Option<T>) -> Result<T> {
        self.0.get(name).and_then(convert).ok_or_else(|| malformed(name))
    }

    pub fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.0.contains_key(name).then(|| read(self, name)).transpose()
    }

    pub fn reals(&self, name: &str) -> Result<&[f64]> {
        self.read(name, as_reals)
    }

    pub fn vector(&self, name: &str) -> Result<Array1<f64>> {
        Ok(self.reals(name)?.to_vec().into())
    }

    /// The transpose of an R matrix of the given shape.
    pub fn transposed(
        &self,
        name: &str,
        n_rows: usize,
        n_columns: usize,
    ) -> Result<ArrayView2<'_, f64>> {
        let values = Some(self.reals(name)?).filter(|values| values.len() == n_rows * n_columns);
        values
            .and_then(|values| ArrayView2::from_shape((n_columns, n_rows), values).ok())
            .ok_or_else(|| malformed(name))
    }

    pub fn list(&self, name: &str) -> Result<Self> {
        self.read(name, Robj::as_list).map(Self::new)
    }

    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        self.read(name, |own| {
            own.as_list()?.values().map(|own| own.as_list().map(Self::new)).collect()
        })
    }

    /// The transpose of an R matrix with so many rows.
    pub fn with_rows(&self, name: &str, n_rows: usize) -> Result<ArrayView2<'_, f64>> {
        self.transposed(name, n_rows, self.reals(name)?.len() / n_rows.max(1))
    }

    /// The transpose of an R matrix of any shape.
    pub fn matrix(&self, name: &str) -> Result<ArrayView2<'_, f64>> {
        let shape =
            self.read(name, |value| value.is_matrix().then(|| (value.nrows(), value.ncols())))?;
        self.transposed(name, shape.0, shape.1)
    }

    /// An R array of three dimensions, with those reversed.
    pub fn array(&self, name: &str) -> Result<ArrayView3<'_, f64>> {
        self.read(name, |value| {
            let dim = value.get_attrib("dim")?;
            let [a, b, c]: [i32; 3] = dim.as_integer_slice()?.try_into().ok()?;
            ArrayView3::from_shape([c, b, a].map(|own| own as usize), as_reals(value)?).ok()
        })
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.read(name, |value| value.as_real().or(value.as_integer().map(f64::from)))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    /// Whether a flag is there, and true.
    pub fn is_set(&self, name: &str) -> Result<bool> {
        Ok(self.optional(name, Self::flag)? == Some(true))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.read(name, Robj::as_bool)
    }

    /// R's indices. Those below one, and `NA`, become values that the core refuses.
    pub fn indices(&self, name: &str) -> Result<&[u32]> {
        self.read(name, |value| match extendr_api::Length::is_empty(value) {
            true => Some(&[][..]),
            false => value.as_integer_slice().map(bytemuck::cast_slice),
        })
    }
}
