//! The models of arrays, and the tables that turn scales into classes.

use super::array_types::{NO_CLASS_TYPE, PIPECODER_UINT8, PIPECODER_UINT16, classes_of, with_type};
use super::output::deliver;
use super::pointers::{In, NULL, Out, check_apart};
use super::status::{invalid, status, value};
use crate::array::{Class, Model, ScaleTable};
use crate::limits::MAX_CLASSES;
use crate::{Error, ErrorKind, Result};
use core::ffi::{c_int, c_void};

/// A distribution of integers for each class. Every value can be coded under every model; an
/// unlikely one just costs more. Threads may share one.
pub struct pipecoder_model(pub(super) Model);

/// Turns scales into classes. Threads may share one.
pub struct pipecoder_scale_table(ScaleTable);

fn create(mut model: Out<*mut pipecoder_model>, make: impl FnOnce() -> Result<Model>) -> c_int {
    status(|| model.create(|| make().map(pipecoder_model)))
}

/// Makes a model with a class for each scale: a Gaussian with mean 0 and that standard deviation.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_gaussian(
    scales: In<f64>,
    class_count: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || Model::gaussian(scales.items(class_count)?))
}

/// Makes a model with a class for each scale: the density exp(-|x| / scale), rounded to integers.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_laplace(
    scales: In<f64>,
    class_count: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || Model::laplace(scales.items(class_count)?))
}

/// Makes a model with a class for each scale, in which the integer v has the weight exp(-|v| /
/// scale).
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_two_sided_geometric(
    scales: In<f64>,
    class_count: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || Model::two_sided_geometric(scales.items(class_count)?))
}

/// Makes a model from a table of frequencies for each class. The tables lie back to back, and that
/// of class c has `lengths[c]` entries, for the values from `first_values[c]` on.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_from_frequencies(
    frequencies: In<u32>,
    lengths: In<usize>,
    first_values: In<i32>,
    class_count: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || {
        if class_count > MAX_CLASSES {
            return Err(Error::new(ErrorKind::LimitExceeded, "a model has too many classes"));
        }
        let lengths = lengths.items(class_count)?;
        let total = lengths.iter().fold(0, |total: usize, &length| total.saturating_add(length));
        let mut rest = frequencies.items(total)?;
        let tables =
            first_values.items(class_count)?.iter().zip(lengths).map(|(&first, &length)| {
                let table;
                (table, rest) = rest.split_at(length);
                (first, table)
            });
        Model::from_frequencies(&Vec::from_iter(tables))
    })
}

/// Makes a model from CompressAI's tables. `cdfs` has a row of `row_length` entries for each class,
/// of which the first `lengths[c]` count.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_from_cdfs(
    cdfs: In<i32>,
    row_length: usize,
    lengths: In<i32>,
    offsets: In<i32>,
    class_count: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || {
        let cdfs = cdfs.items(row_length.saturating_mul(class_count))?;
        Model::from_cdfs(cdfs, lengths.items(class_count)?, offsets.items(class_count)?)
    })
}

/// Makes the model that suits an array. The decoder needs it too: send its bytes.
///
/// Here and below, an array is `count` values, each with a class that both sides know. NULL for
/// `classes` means class 0 throughout.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_fit(
    values: In<c_void>,
    value_type: c_int,
    classes: In<c_void>,
    class_type: c_int,
    count: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || {
        let classes = classes_of(&classes, class_type, count)?;
        with_type!(values, value_type, Model::fit(values.items(count)?, classes))
    })
}

/// Makes the model under which both sides learn each class from the segment's values so far.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_adaptive(model: Out<*mut pipecoder_model>) -> c_int {
    create(model, || Ok(Model::adaptive()))
}

/// Makes a model from exactly the bytes that pipecoder_model_to_bytes wrote.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_from_bytes(
    data: In<u8>,
    size: usize,
    model: Out<*mut pipecoder_model>,
) -> c_int {
    create(model, || Model::from_bytes(data.items(size)?))
}

/// Writes a model's bytes. Unless `size` is NULL it gets their number, also when the buffer is too
/// small.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_to_bytes(
    model: Option<&pipecoder_model>,
    buffer: Out<u8>,
    capacity: usize,
    mut size: Out<usize>,
) -> c_int {
    status(|| deliver(&model.ok_or(NULL)?.0.to_bytes(), &buffer, capacity, &mut size))
}

/// Returns the number of a model's classes, or an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_class_count(model: Option<&pipecoder_model>) -> i32 {
    value(|| Ok(model.ok_or(NULL)?.0.class_count() as i32))
}

/// Returns 1 for the adaptive model, 0 for another, or an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_is_adaptive(model: Option<&pipecoder_model>) -> c_int {
    value(|| Ok(model.ok_or(NULL)?.0.is_adaptive().into()))
}

/// Returns the number of bytes that pipecoder_array_encode would write, or an error. Unlike the
/// cost of a bin, it is in whole bytes.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_cost(
    model: Option<&pipecoder_model>,
    values: In<c_void>,
    value_type: c_int,
    classes: In<c_void>,
    class_type: c_int,
    count: usize,
) -> i64 {
    value(|| {
        let (model, classes) = (&model.ok_or(NULL)?.0, classes_of(&classes, class_type, count)?);
        let bytes = with_type!(values, value_type, model.cost(values.items(count)?, classes))?;
        i64::try_from(bytes).map_err(|_| invalid("a count is too large"))
    })
}

/// Frees a model, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_model_free(model: Option<Box<pipecoder_model>>) {
    drop(model);
}

/// Makes a table of positive, finite, rising scales.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_scale_table_new(
    scales: In<f32>,
    class_count: usize,
    mut table: Out<*mut pipecoder_scale_table>,
) -> c_int {
    status(|| {
        table.create(|| ScaleTable::new(scales.items(class_count)?).map(pipecoder_scale_table))
    })
}

/// Gives each of `count` scales a class: that of the table's first entry that is at least as large,
/// or else the last. A NaN is an error.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_scale_table_classify(
    table: Option<&pipecoder_scale_table>,
    scales: In<f32>,
    mut classes: Out<c_void>,
    class_type: c_int,
    count: usize,
) -> c_int {
    fn classify<C: Class>(
        table: &ScaleTable,
        scales: &In<f32>,
        classes: &mut Out<C>,
        count: usize,
    ) -> Result<()> {
        check_apart(classes.extent(count), &[scales.extent(count)])?;
        table.classify(scales.items(count)?, classes.integers(count)?)
    }
    status(|| match class_type {
        PIPECODER_UINT8 => classify(&table.ok_or(NULL)?.0, &scales, classes.cast::<u8>(), count),
        PIPECODER_UINT16 => classify(&table.ok_or(NULL)?.0, &scales, classes.cast::<u16>(), count),
        _ => Err(NO_CLASS_TYPE),
    })
}

/// Frees a table of scales, or does nothing with NULL.
#[unsafe(no_mangle)]
pub extern "C" fn pipecoder_scale_table_free(table: Option<Box<pipecoder_scale_table>>) {
    drop(table);
}
