//! `pipecoder::array::Model`.

use crate::errors::to_exception;
use crate::slices::{AnyArray, read, run, with_input};
use pipecoder::{Result, array};
use pyo3::prelude::*;

#[pyclass(frozen, module = "pipecoder._native")]
pub struct Model(pub array::Model);

/// Choosing each class's coders takes long enough to let other threads run.
fn build(py: Python<'_>, make: impl Send + FnOnce() -> Result<array::Model>) -> PyResult<Model> {
    run(py, usize::MAX, make).map(Model)
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn from_frequencies(py: Python<'_>, tables: Vec<(i32, AnyArray<'_>)>) -> PyResult<Self> {
        let borrowed = tables.iter().map(|(_, table)| read(table)).collect::<PyResult<Vec<_>>>()?;
        let slices =
            tables.iter().zip(&borrowed).map(|((first, _), table)| Ok((*first, table.as_slice()?)));
        let slices = slices.collect::<PyResult<Vec<(i32, &[u32])>>>()?;
        build(py, || array::Model::from_frequencies(&slices))
    }

    #[staticmethod]
    fn from_cdfs(cdfs: &AnyArray<'_>, lengths: Vec<i32>, offsets: Vec<i32>) -> PyResult<Self> {
        let borrowed = read(cdfs)?;
        let rows = borrowed.as_slice()?;
        build(cdfs.py(), || array::Model::from_cdfs(rows, &lengths, &offsets))
    }

    #[staticmethod]
    fn gaussian(py: Python<'_>, scales: Vec<f64>) -> PyResult<Self> {
        build(py, || array::Model::gaussian(&scales))
    }

    #[staticmethod]
    fn laplace(py: Python<'_>, scales: Vec<f64>) -> PyResult<Self> {
        build(py, || array::Model::laplace(&scales))
    }

    #[staticmethod]
    fn two_sided_geometric(py: Python<'_>, scales: Vec<f64>) -> PyResult<Self> {
        build(py, || array::Model::two_sided_geometric(&scales))
    }

    #[staticmethod]
    fn fit(values: &AnyArray<'_>, classes: Option<&AnyArray<'_>>) -> PyResult<Self> {
        with_input!(values, classes, |values, classes| array::Model::fit(values, classes)).map(Self)
    }

    #[staticmethod]
    fn adaptive() -> Self {
        Self(array::Model::adaptive())
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        array::Model::from_bytes(data).map(Self).map_err(to_exception)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn class_count(&self) -> usize {
        self.0.class_count()
    }

    fn is_adaptive(&self) -> bool {
        self.0.is_adaptive()
    }

    fn cost(&self, values: &AnyArray<'_>, classes: Option<&AnyArray<'_>>) -> PyResult<u64> {
        with_input!(values, classes, |values, classes| self.0.cost(values, classes))
    }
}
